"""These names were released here. They live in `outages.tariff.pieces`."""

from outages.tariff.pieces import Exact, Flags, Integers, Pieces, scaled, table

__all__ = ["Exact", "Flags", "Integers", "Pieces", "scaled", "table"]
