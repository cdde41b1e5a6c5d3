"""Gathers the facts of a request, and asks the rules and the pricer about them."""
