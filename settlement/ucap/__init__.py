"""Unforced capacity, after CAISO's slides of September 2020. It is a proposal, not the tariff."""
