"""What follows a forced outage: the SC's explanation, and the review by ten factors (9.3.10.6)."""
