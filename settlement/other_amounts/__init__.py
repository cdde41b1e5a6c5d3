"""Inputs of the amounts that are no resource's: the neutrality credit and MSS cost recovery."""
