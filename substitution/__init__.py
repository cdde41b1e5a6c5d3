"""Substitute capacity for forced outages (40.9.3.6)."""
