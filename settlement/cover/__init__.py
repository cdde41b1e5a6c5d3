"""An SC's month as it stands, and the cover that makes it cost least."""
