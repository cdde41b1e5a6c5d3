"""Sets a run beside another result: under other rules or values, or the operator's own."""
