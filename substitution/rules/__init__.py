"""Who may cover an outage, for which period and by when (40.9.3.6), as pure functions."""
