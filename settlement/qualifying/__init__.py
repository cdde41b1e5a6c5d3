"""Computes NQC and EFC from what a resource is and has done (40.8.1.13 to 16, 40.10.4.1)."""
