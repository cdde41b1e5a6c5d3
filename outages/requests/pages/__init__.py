"""The views of outages, with their forms, tables, filters and charts."""
