"""A month's cover plan, and the figures that are read from it. All come from the engine."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property, reduce
from operator import add
from typing import NamedTuple

from outages.fleet.models import Commitment, Product, Resource, Source
from outages.fleet.shares import Share
from outages.platform.units import from_cents
from outages.requests.models import Outage
from outages.tariff.months import Month
from outages.tariff.steps import Steps
from settlement.cover.books import Books
from substitution.finding.awaited import Awaited
from substitution.finding.openings import Opening, Prospects
from substitution.judging import prices
from substitution.rules import periods
from substitution.rules.cover_rules import Cover, Taken


@dataclass(frozen=True)
class Request:
    outage: Outage
    cover: Cover
    moves: tuple[Commitment, ...]
    """What would be in force."""

    @property
    def shares(self) -> list[tuple[Share, Decimal | None]]:
        """Each with its price, if it is from the board."""
        return list(zip(self.cover.shares, prices.share_costs(self.cover), strict=True))

    @cached_property
    def cost_usd(self) -> Decimal:
        return sum(filter(None, prices.share_costs(self.cover)), Decimal("0.00"))

    @property
    def file_by_at(self) -> datetime:
        return periods.file_by_at(self.cover.market, self.cover.start_at)


class Row(NamedTuple):
    """One resource, with both its products."""

    resource: Resource
    before_usd: Decimal
    after_usd: Decimal
    cost_usd: Decimal
    least_usd: Decimal
    """Its charge if all that cover can still reach were covered."""

    @property
    def saving_usd(self) -> Decimal:
        return self.before_usd - self.after_usd - self.cost_usd

    @property
    def within_reach_usd(self) -> Decimal:
        return max(self.before_usd - self.least_usd, Decimal("0.00"))


@dataclass(frozen=True)
class Plan:
    month: Month
    now: Books
    """As the records stand."""
    before: Books
    """Once the cover that has been asked for is approved."""
    after: Books
    awaited: Awaited
    requests: list[Request] = field(default_factory=list)
    prospects: Prospects = field(default_factory=lambda: Prospects([], []))

    @property
    def charge_now_usd(self) -> Decimal:
        return from_cents(self.now.charge_cents)

    @property
    def charge_before_usd(self) -> Decimal:
        return from_cents(self.before.charge_cents)

    @property
    def charge_after_usd(self) -> Decimal:
        return from_cents(self.after.charge_cents)

    @property
    def cost_usd(self) -> Decimal:
        return sum((each.cost_usd for each in self.requests), Decimal("0.00"))

    @property
    def saving_usd(self) -> Decimal:
        return self.avoided_usd - self.cost_usd

    @property
    def avoided_usd(self) -> Decimal:
        return self.charge_before_usd - self.charge_after_usd

    @property
    def within_reach_usd(self) -> Decimal:
        """What cover could take off the charge, if enough of it were to be had."""
        return self.charge_before_usd - self.least_usd

    @property
    def avoidable_usd(self) -> Decimal:
        """The same, with what the cover that has been asked for would take off."""
        return max(self.charge_now_usd - self.least_usd, Decimal("0.00"))

    @property
    def digest(self) -> str:
        """It changes with anything that would be filed."""
        terms = [
            (e.outage.pk, e.cover.market, e.cover.product, e.cover.start_at, e.cover.end_at)
            for e in self.requests
        ]
        shares = [
            [(s.resource.pk, s.mw, isinstance(s, Taken) and s.offer.pk) for s in e.cover.shares]
            for e in self.requests
        ]
        return hashlib.sha256(repr((terms, shares, self.cost_usd)).encode()).hexdigest()[:16]

    @property
    def file_by_at(self) -> datetime | None:
        return min((each.file_by_at for each in self.requests), default=None)

    @property
    def duties(self) -> list[Outage]:
        """Those that need substitutes whatever they save. The plan leaves MW free for them."""
        return [each.outage for each in self.prospects.openings if each.is_duty]

    @cached_property
    def rows(self) -> list[Row]:
        """Of each resource that is charged or covered, largest charge first."""
        costs: dict[int, Decimal] = defaultdict(Decimal)
        for each in self.requests:
            costs[each.outage.resource_id] += each.cost_usd
        before, after = self.before.charges_usd, self.after.charges_usd
        least = self.before.after(self._all_covered()).charges_usd
        rows = (
            Row(each, before[pk], after[pk], costs[pk], min(least[pk], after[pk]))
            for each in self.before.fleet
            if (pk := each.pk) in costs or before[pk] or after[pk]
        )
        return sorted(rows, key=lambda row: (-row.before_usd, row.resource.code))

    @property
    def least_usd(self) -> Decimal:
        return sum((each.least_usd for each in self.rows), Decimal("0.00"))

    def _all_covered(self) -> Iterator[Commitment]:
        by_line: dict[tuple[int, bool], list[Opening]] = defaultdict(list)
        for each in self.prospects.openings:
            if self.before.charges_usd[each.outage.resource_id]:
                by_line[each.outage.resource_id, each.is_flexible].append(each)

        def room_of(openings: list[Opening]) -> Steps:
            shared = reduce(Steps.at_least, (each.shared_room for each in openings))
            return reduce(add, (each.room for each in openings)).at_most(shared)

        return (
            Commitment(
                resource_id=0,
                relieves_id=pk,
                product=Product.FLEXIBLE if is_flexible else Product.SYSTEM,
                source=Source.SUBSTITUTION,
                start_at=first,
                end_at=last,
                mw=mw,
            )
            for (pk, is_flexible), openings in by_line.items()
            for first, last, mw in room_of(openings).spans()
            if mw
        )

    def filing(self, requests: list[Request]) -> "Plan":
        after = self.before.after(move for each in requests for move in each.moves)
        return replace(self, requests=requests, after=after)

    def part(self, resource_id: int) -> "Plan":
        """Its requests for one resource's outages, priced as if they alone were filed."""
        part = self.filing([e for e in self.requests if e.outage.resource_id == resource_id])
        return part if part.saving_usd > 0 else self.filing([])
