"""Backstop MW pay their own price if it is higher (40.9.6.1(a)(2)): what that adds to a line's."""

from fractions import Fraction

import numpy as np

from outages.tariff.pieces import Exact, scaled, table
from settlement.availability.basis import Basis
from settlement.availability.framing import Frame
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC, Promise, Unit
from settlement.raaim.days import Measured


def premium(unit: Unit, measured: Measured, price_usd: Fraction, basis: Basis) -> Fraction:
    """In dollars for each MW-month, by the backstop's share of the MWh that are assessed."""
    if not any(each.price_cents for each in unit.promises):
        return Fraction(0)
    if basis.is_first_method:
        return _by_own_product(unit, measured, price_usd, basis)
    pieces, at = Frame([unit], basis, measured.hours).levels()

    def extra(product: str) -> Exact:
        """Watts times their premium."""
        parts = (
            pieces.level(table([(0, *each.span)])).astype(object) * _above(each, price_usd)
            for each in unit.sold(product)
        )
        return sum(parts, np.zeros(len(pieces.seconds), object))

    generic, flexible = at["held"], at["flexible_held"]
    if measured.product == GENERIC:
        held, above = generic, extra(GENERIC)
    elif measured.product == COMBINED:
        held, above = np.maximum(generic, flexible), np.maximum(extra(GENERIC), extra(FLEXIBLE))
    else:  # Flexible RA that overlaps generic MW is assessed in their place, so at their price.
        overlap = np.minimum(flexible - at["flexible_backstop"], generic)
        held, above = flexible, extra(FLEXIBLE) + scaled(extra(GENERIC), overlap, generic)
    above_total, held_total = (sum(pieces.total(each)[0].tolist()) for each in (above, held))
    return Fraction(above_total, held_total or 1)


def _above(promise: Promise, price_usd: Fraction) -> Fraction:
    return max(Fraction(promise.price_cents or 0, 100) - price_usd, Fraction(0))


def _by_own_product(unit: Unit, measured: Measured, price_usd: Fraction, basis: Basis) -> Fraction:
    starts, ends = basis.hours.windows[measured.hours].T

    def energy(each: Promise) -> int:
        seconds = np.minimum(ends, each.end) - np.maximum(starts, each.start)
        return each.watts * int(np.maximum(seconds, 0).sum())

    own = [
        p for p in unit.promises if p.product != "rmr" and measured.product in (p.kind, COMBINED)
    ]
    above = (energy(each) * _above(each, price_usd) for each in own)
    return Fraction(sum(above), sum(map(energy, own)) or 1)
