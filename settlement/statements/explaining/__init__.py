"""Why each amount is what it is, and why it differs from an earlier one."""
