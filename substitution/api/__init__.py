"""The routes of substitutions, and of the searches for cover."""
