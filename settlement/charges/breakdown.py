"""The standing runs' charges as one reader may see them, narrowed and summed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Q

from outages.fleet.models import Resource, Technology, with_versions
from outages.fleet.selectors import resources_for
from outages.platform.accounts.actors import Actor
from outages.platform.database import raw_rows
from outages.platform.units import from_cents
from outages.platform.web.searching import matching
from outages.tariff.months import Month
from settlement.charges.shares import cause_label, shares_of
from settlement.statements.models import Line, Run
from settlement.statements.selectors import standing_runs

GROUPINGS = {"cause": "Cause", "technology": "Technology", "sc": "SC", "resource": "Resource"}
_NOTHING = Decimal("0.00")


class Row(NamedTuple):
    """A line's charge, or one share of it."""

    line_id: int
    resource: str
    sc: str
    technology: str
    product: str
    charge_usd: Decimal
    outage_id: int | None = None
    cause: str = ""


@dataclass(frozen=True)
class Group:
    group: str
    label: str
    charge_usd: Decimal
    before_usd: Decimal | None
    """In the month before. None if that has no run."""

    @property
    def change_usd(self) -> Decimal | None:
        return None if self.before_usd is None else self.charge_usd - self.before_usd


def label_of(grouping: str, key: str) -> str:
    if grouping == "technology":
        return dict(Technology.choices).get(key, key)
    return cause_label(key) if grouping == "cause" else key


def total_usd(rows: Iterable[Row | Group]) -> Decimal:
    return sum((each.charge_usd for each in rows), _NOTHING)


def sums_by(grouping: str, rows: Iterable[Row]) -> dict[str, Decimal]:
    sums: dict[str, Decimal] = defaultdict(lambda: _NOTHING)
    for each in rows:
        sums[getattr(each, grouping)] += each.charge_usd
    return sums


class Breakdown:
    """`wanted` may name a `technology`, an `sc`, a `cause` and, as `q`, words of a resource."""

    def __init__(self, actor: Actor, **wanted: str) -> None:
        self._actor, self._wanted = actor, wanted
        self._shares, self._lines = dict[Month, list[Row]](), dict[Month, list[Row]]()

    @cached_property
    def runs(self) -> dict[Month, Run]:
        """Each month's statement or, where it has none, its latest run. The earliest is first."""
        runs = standing_runs().select_related("statement", "freshness").defer("windows", "notes")
        return {each.month: each for each in runs.order_by("month_date")}

    @property
    def latest(self) -> Month | None:
        """The last that was settled. A forecast stands in only if there is nothing else."""
        settled = [month for month, run in self.runs.items() if not run.is_forecast]
        return max(settled or self.runs, default=None)

    @cached_property
    def _changed(self) -> dict[int, Resource]:
        return {each.pk: each for each in with_versions(Resource.objects.filter(has_earlier=True))}

    @cached_property
    def _searched(self) -> Q:
        """A whole ID means that resource alone, and not those whose IDs begin with it."""
        text = self._wanted.get("q", "")
        if text and resources_for(self._actor).filter(code__iexact=text).exists():
            return Q(resource__code__iexact=text)
        return matching(text, ("resource__code", "resource__name"))

    def lines(self, month: Month) -> list[Row]:
        """The charged ones, whatever their cause. Each has the technology of the month's start."""
        self.read([month])
        return self._lines[month]

    def read(self, months: Iterable[Month]) -> None:
        """Their lines in one query, for a caller that will ask for them all."""
        new = [each for each in months if each not in self._lines]
        self._lines |= {each: [] for each in new}
        if not (month_of := {self.runs[each].pk: each for each in new if each in self.runs}):
            return
        lines = Line.objects.filter(self._searched, run__in=month_of, charge_usd__gt=0)
        lines = self._actor.restrict(lines, "sc").order_by("pk")
        if sc := self._wanted.get("sc"):
            lines = lines.filter(sc__code=sc)
        columns = ("pk", "resource__code", "sc__code", "resource__technology", "product")
        for pk, code, sc, technology, product, cents, resource, run in raw_rows(
            lines.values_list(*columns, "charge_usd", "resource", "run")
        ):
            if resource in self._changed:
                technology = self._changed[resource].at(month_of[run].start_at).technology
            if self._wanted.get("technology") in (None, "", technology):
                row = Row(pk, code, sc or "", technology, product, from_cents(cents))
                self._lines[month_of[run]].append(row)

    def shares(self, month: Month) -> list[Row]:
        """The largest first."""
        if month not in self._shares:
            lines, wanted = {e.line_id: e[:5] for e in self.lines(month)}, self._wanted.get("cause")
            found = (
                Row(*lines[line_id], charge_usd, outage_id, cause)
                for line_id, outage_id, cause, charge_usd in (
                    shares_of(self.runs[month]) if lines else ()
                )
                if (not wanted or cause == wanted) and line_id in lines
            )
            self._shares[month] = sorted(found, key=attrgetter("charge_usd"), reverse=True)
        return self._shares[month]

    def rows(self, month: Month, grouping: str = "") -> list[Row]:
        """Lines where they will do, as they are quicker to read than shares."""
        by_cause = grouping == "cause" or self._wanted.get("cause")
        return self.shares(month) if by_cause else self.lines(month)

    def groups(self, month: Month, grouping: str) -> list[Group]:
        """The largest first, and last those that only the month before had."""
        now, before = (sums_by(grouping, self.rows(each, grouping)) for each in (month, month - 1))
        compares = month - 1 in self.runs
        found = [
            Group(key, label_of(grouping, key), now[key], before[key] if compares else None)
            for key in sorted({*now, *before})
        ]
        return sorted(found, key=lambda each: (-each.charge_usd, -(each.before_usd or 0)))
