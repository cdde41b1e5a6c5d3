"""Substitute capacity for forced outages (40.9.3.6)."""

import outages  # noqa: F401  Keeps released import paths working.
