"""The board, where an SC posts spare MW at a price for other SCs to take as cover."""
