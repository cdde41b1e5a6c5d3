"""The monthly RA requirement: the LSEs' peak demand plus their reserve margin."""
