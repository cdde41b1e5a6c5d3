"""Availability, the RAAIM calculation and settlement runs (40.9)."""
