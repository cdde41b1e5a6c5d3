"""Availability, the RAAIM calculation and settlement runs (40.9)."""

import outages  # noqa: F401  Keeps released import paths working.
