"""The routes of runs and their lines."""
