"""Under the 2020 edition, a substitute is measured in UCAP.

A move is still one MW figure: the RA that it relieves. The substitute must have that RA's UCAP
free, after the UCAP of all that it has sold and of the cover that it already gives.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import ROUND_DOWN, Decimal
from functools import partial
from typing import Protocol

from outages.fleet.models import Commitment, Resource
from outages.platform.units import MAX_MW, from_watts
from outages.ratings.selectors import ucap_factors
from outages.requests.rules.editions import edition_at
from outages.tariff.months import Month
from outages.tariff.steps import ZERO, Span, Steps

WHOLE = Decimal(1)


class Held(Protocol):
    @property
    def most(self) -> Steps: ...


def ucap_limits(
    held: Mapping[int, Held],
    rows: Iterable[Commitment],
    covered: Resource,
    period: tuple[datetime, datetime],
) -> dict[int, Steps]:
    """The MW of `covered` that each resource has the UCAP to relieve. Empty if UCAP plays no part.

    `rows` are the commitments that they have.
    """
    own = defaultdict(list)
    for row in rows:
        own[row.resource_id].append(row)
    others = {row.relieves_id for each in own.values() for row in each if row.relieves_id}
    by_month = ucap_factors({covered.pk, *held, *others}, *period)
    factors = {m: f for m, f in by_month.items() if edition_at(m.first_date).measures_in_ucap}

    def in_ucap(pk: int, span: Span, month: Month) -> Span:
        return span[0], span[1], span[2] * factors[month].get(pk, WHOLE)

    def limit(pk: int) -> Steps:
        spans: list[Span] = [(*period, MAX_MW)]
        for month in factors:
            total = partial(Steps.total, start_at=month.start_at, end_at=month.end_at)
            used = total(in_ucap(row.relieves_id or pk, row.span, month) for row in own[pk])
            free = total(in_ucap(pk, span, month) for span in held[pk].most.spans()) - used
            if rate := factors[month].get(covered.pk, WHOLE):
                spans += [
                    (
                        first,
                        last,
                        (max(mw, ZERO) / rate).quantize(from_watts(1), ROUND_DOWN) - MAX_MW,
                    )
                    for first, last, mw in free.spans()
                ]
        return Steps.total(spans, *period)

    return {pk: limit(pk) for pk in held} if factors else {}
