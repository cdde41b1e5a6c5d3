"""Supply plans and RA plans as SCs file them, and the tests of each LSE (40.2, 40.4.7, 40.7)."""
