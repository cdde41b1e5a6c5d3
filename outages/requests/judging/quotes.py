"""Asks what a scenario would cost. `settlement` answers, so the imports still run one way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Protocol

from outages.fleet.models import Resource
from outages.requests.capacity.scenarios import Scenario
from outages.requests.models import Outage
from outages.tariff.months import Month


@dataclass(frozen=True)
class Outlook:
    """One resource's month, if nothing else changes. It has no availability if it owes nothing."""

    availability_pct: Decimal | None
    charge_usd: Decimal
    unmet_mwh: Decimal = field(default=Decimal(0), compare=False)


@dataclass(frozen=True)
class QuoteLine:
    month: Month
    resource: Resource
    before: Outlook
    after: Outlook
    product: str = "generic"


@dataclass(frozen=True)
class Quote:
    lines: Sequence[QuoteLine] = ()
    notes: Sequence[str] = ()
    cost_usd: Decimal | None = None
    """What the cover costs, where there is any to pay for."""

    @property
    def before_usd(self) -> Decimal:
        return sum((line.before.charge_usd for line in self.lines), Decimal(0))

    @property
    def after_usd(self) -> Decimal:
        return sum((line.after.charge_usd for line in self.lines), Decimal(0))

    @property
    def unmet_mwh(self) -> tuple[Decimal, Decimal]:
        """Before and after."""
        before = sum((line.before.unmet_mwh for line in self.lines), Decimal(0))
        return before, sum((line.after.unmet_mwh for line in self.lines), Decimal(0))

    @property
    def added_usd(self) -> Decimal:
        return self.after_usd - self.before_usd

    @property
    def saving_usd(self) -> Decimal:
        return -self.added_usd - (self.cost_usd or 0)


class Pricer(Protocol):
    """Reads each month once, however many scenarios it prices."""

    def quote(self, scenario: Scenario) -> Quote: ...


_pricers: list[Callable[[Sequence[Resource]], Pricer]] = []


def register(pricer: Callable[[Sequence[Resource]], Pricer]) -> None:
    _pricers.append(pricer)


def pricer_for(resources: Sequence[Resource]) -> Pricer:
    """It quotes these resources' charges only, so give it none that the asker may not see."""
    return _pricers[-1](resources)


@dataclass(frozen=True)
class Estimate:
    """A change in one resource's charges. It has no dollars if nothing could be priced."""

    usd: Decimal | None
    is_partial: bool = False
    """It leaves out a month: one that is another SC's, is under `scp`, or is too far ahead."""


class Coster(Protocol):
    """Its queries grow with the months that it prices, and not with the outages."""

    def costs(self, outages: Sequence[Outage]) -> list[Estimate]:
        """The charge with each outage that is in effect, less that without it and its cover."""

    def savings(self, scenarios: Sequence[tuple[Resource, Scenario]]) -> list[Estimate]:
        """By how much each scenario, alone, would lower its resource's charges."""


_costers: list[Callable[[int | None, datetime], Coster]] = []


def register_coster(coster: Callable[[int | None, datetime], Coster]) -> None:
    _costers.append(coster)


def coster_for(sc_id: int | None, now: datetime) -> Coster:
    """With an `sc_id`, it prices only the months whose line is that SC's."""
    return _costers[-1](sc_id, now)
