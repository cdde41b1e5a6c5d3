"""A designation's payment for a month, and who bears it. Exact, and it knows no database."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from outages.platform.clock import wall_clock
from outages.platform.units import WATTS_PER_MW
from outages.tariff.pieces import Pieces, table
from settlement import scp
from settlement.availability.basis import Basis, Values
from settlement.availability.units import FORCED, GENERIC, OVERRUN, Unit
from settlement.raaim.money import share_out

TARGET_PCT = 95
ABOVE_TARGET = {96: 1015, 97: 1040, 98: 1073, 99: 1106, 100: 1139}
"""The paper's availability factors, in thousandths."""


class Bearer(NamedTuple):
    lse_id: int
    code: str
    sc_id: int | None
    watts: int


class Term(NamedTuple):
    """A designation's part of one month. A run stores these: add fields only with defaults."""

    designation_id: int
    resource_id: int
    watts: int
    first_day: int
    last_day: int
    approved_price_usd: str | None
    shared_by: str
    """What the bearers' watts are."""
    bearers: list[Bearer]

    @property
    def days(self) -> int:
        return self.last_day - self.first_day + 1


@dataclass(frozen=True)
class Payment:
    price_usd: Fraction
    availability: Fraction | None
    factor: Fraction
    cents: int
    shares: dict[str, int]
    """Cents, by the LSE's code."""


def availability_factor(availability: Fraction) -> Fraction:
    percent = floor(availability * 100)
    if percent > TARGET_PCT:
        return Fraction(ABOVE_TARGET[percent], 1000)
    lost = 15 * (TARGET_PCT - max(percent, 90))
    lost += 17 * max(90 - max(percent, 80), 0) + 19 * max(80 - percent, 0)
    return Fraction(max(1000 - lost, 0), 1000)


def monthly_price(rules: str, values: Values, approved_usd: Decimal | str | None) -> Fraction:
    """Dollars for a MW-month: the usual price, or the resource's own if that is higher."""
    is_yearly = rules == scp.NAME
    usual = Fraction(values.number("scp_price" if is_yearly else "soft_offer_cap"))
    return 1000 * max(usual / (12 if is_yearly else 1), Fraction(approved_usd or 0) / 12)


def availability_of(unit: Unit, term: Term, basis: Basis) -> Fraction | None:
    """Over every hour but those of maintenance. An outage falls evenly on all that it has sold."""
    ends = wall_clock(basis.date(term.first_day)), wall_clock(basis.date(term.last_day), 24)
    sold = table(
        (0, *each.span)
        for each in unit.promises
        if each.kind == GENERIC or each.source == "backstop"
    )
    forced, planned = (
        table(
            (0, *span)
            for event in unit.events
            if (event.treatment in (FORCED, OVERRUN)) == is_forced
            for span in event.spans
        )
        for is_forced in (True, False)
    )
    pmax = table((0, v.start, v.end, v.pmax_w) for v in unit.versions_in(basis.period))
    window = np.array([[int(at.timestamp()) for at in ends]])
    pieces = Pieces(1, window, [sold, forced, planned, pmax])
    ceiling = np.maximum(pieces.level(pmax) - pieces.level(planned), 0)
    owed = np.minimum(pieces.level(sold), ceiling)
    met = np.minimum(owed, np.maximum(ceiling - pieces.level(forced), 0))
    owed_ws, met_ws = (int(pieces.total(each)[0, 0]) for each in (owed, met))
    return Fraction(met_ws, owed_ws) if owed_ws else None


def pay(term: Term, unit: Unit, basis: Basis) -> Payment:
    """From RAAIM's start the factor is 1, because RAAIM assesses the MW."""
    availability = availability_of(unit, term, basis) if basis.rules == scp.NAME else None
    factor = Fraction(1) if availability is None else availability_factor(availability)
    price_usd = monthly_price(basis.rules, basis.values, term.approved_price_usd)
    mw_months = Fraction(term.watts * term.days, WATTS_PER_MW * basis.month.last_date.day)
    cents = floor(100 * mw_months * factor * price_usd + Fraction(1, 2))
    shares = share_out(cents, {each.code: Fraction(each.watts) for each in term.bearers})
    return Payment(price_usd, availability, factor, cents, shares)
