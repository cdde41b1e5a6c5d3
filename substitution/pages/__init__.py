"""The views of substitutions, with their forms, tables and filters."""
