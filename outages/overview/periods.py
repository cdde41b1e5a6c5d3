"""The periods that the fleet's page offers beside the one in view."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Max, Min

from outages.fleet import ledger
from outages.fleet.models import GENERIC
from outages.platform.clock import last_date, market_date
from outages.tariff.days import SPANS, Days
from outages.tariff.months import Month


def _year_on_file(day: date) -> Days:
    """From its first month with RA to its last, as empty months would water its means down."""
    year = Days.around(day, "year")
    sold = ledger.commitments_during(*year.period).filter(product__in=GENERIC)
    found = sold.aggregate(first=Min("start_at"), last=Max("end_at"))
    if found["first"] is None:
        return year
    first, last = Month.of(market_date(found["first"])), Month.of(last_date(found["last"]))
    days = Days(max(first.first_date, year.first_date), min(last.last_date, year.last_date))
    return year if days.span == "month" else days  # A month has a view of its own.


@dataclass(frozen=True)
class Periods:
    days: Days

    @cached_property
    def around(self) -> dict[str, Days]:
        """For each of `SPANS`."""
        first = self.days.first_date
        return {e: _year_on_file(first) if e == "year" else Days.around(first, e) for e in SPANS}

    @property
    def span(self) -> str | None:
        return "year" if self.days == self.around["year"] else self.days.span

    def beside(self, step: int) -> Days | None:
        if self.span != "year":
            return self.days.beside(step)
        year = Days.around(self.days.first_date, "year").beside(step)
        return year and _year_on_file(year.first_date)
