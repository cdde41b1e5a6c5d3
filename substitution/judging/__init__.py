"""Gathers the facts of a request for cover, and asks the rules and the pricer about them."""
