"""Capacity that CAISO buys when RA falls short, after its ICPM proposal of January 2008."""

PAPER = "ICPM"
"""Stands where a tariff section would: the paper has no section numbers."""
