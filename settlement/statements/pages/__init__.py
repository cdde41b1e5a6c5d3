"""The views of runs and statements, with their forms, tables, filters and charts."""
