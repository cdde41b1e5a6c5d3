"""Reads the ledger, outages and bids from the database, as the engine's units."""
