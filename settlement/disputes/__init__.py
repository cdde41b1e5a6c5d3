"""An SC's objection to a line of an issued statement."""
