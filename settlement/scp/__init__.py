"""The Standard Capacity Product: availability from 2010 to October 2016 (40.9, 2010 text)."""

NAME = "scp"
IMPORTS, ADVISORY = "import", "advisory"
"""Its pools, besides the generic one."""
