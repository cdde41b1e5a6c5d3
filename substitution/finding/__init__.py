"""What is left to cover across an SC's fleet, and what could cover it."""
