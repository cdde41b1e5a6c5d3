"""How an outage stands with its substitutes, for its page and for the API."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import groupby

from outages.platform.clock import dates_of, wall_clock
from outages.requests.capacity import ra_to_cover
from outages.requests.judging import duties
from outages.requests.judging.duties import Deadline
from outages.requests.models import Duty, Outage
from outages.requests.rules.editions import terms_of
from outages.tariff.steps import ZERO


@dataclass(frozen=True)
class Days:
    first_date: date
    last_date: date
    duty_mw: Decimal
    covered_mw: Decimal
    short_mw: Decimal


@dataclass(frozen=True)
class Standing:
    days: Sequence[Days] = ()
    """One for each day. A void outage has none."""
    deadlines: Sequence[Deadline] = ()
    """All that it has had, soonest first."""

    @property
    def runs(self) -> list[Days]:
        """With the days of a month that are alike as one."""
        alike = groupby(
            self.days, lambda e: (e.first_date.month, e.duty_mw, e.covered_mw, e.short_mw)
        )
        return [replace(own[0], last_date=own[-1].last_date) for own in (list(e) for _, e in alike)]

    @property
    def unmet(self) -> list[Deadline]:
        return [e for e in self.deadlines if e.duty.status == Duty.Status.OPEN and e.short_mw]

    @property
    def is_short(self) -> bool:
        return any(each.short_mw for each in self.days)


def standing_of(outage: Outage) -> Standing:
    stored = list(outage.duties.all())
    if not (terms_of(outage).has_duty and ra_to_cover.is_counted(outage)):
        return Standing((), [Deadline(each, ZERO) for each in stored])
    owed = duties.owed_by(outage)
    days = [
        Days(
            day, day, *(each.at(wall_clock(day)) for each in (owed.duty, owed.covered, owed.short))
        )
        for day in dates_of(*owed.duty.period)
    ]
    lacking = ((each, each.status != Duty.Status.MET and owed.short_of(each)) for each in stored)
    return Standing(
        days, [Deadline(e, short.highest_mw if short else ZERO) for e, short in lacking]
    )
