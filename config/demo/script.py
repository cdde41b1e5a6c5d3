"""A script of actions, each taken through its service at the time that it would have happened."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from config.demo.accounts import sc_username
from config.demo.fleet import Unit
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.progress import Report
from outages.requests import services as outages
from outages.requests.models import Kind, Outage
from outages.requests.rules import Filing
from outages.tariff.months import Month
from settlement.statements.services import settle_now
from substitution import services as substitutions
from substitution.models import Market, Substitution
from substitution.rules import Cover, Share

MINUTE = timedelta(minutes=1)


@dataclass
class Filed:
    """Stands for a record that exists once the script reaches its filing."""

    unit: Unit
    start_at: datetime
    end_at: datetime
    mw: int
    outage: Outage = field(init=False)
    substitution: Substitution = field(init=False)


class Script:
    def __init__(self, actors: dict[str, Actor]) -> None:
        self.actors = actors
        self.resources = Resource.objects.in_bulk(field_name="code")
        self.events: list[tuple[datetime, Callable[[], object]]] = []

    def play(self, *, until: datetime, report: Report) -> None:
        """Take the actions in order of time, so that the audit trail reads in order too."""
        due = sorted((each for each in self.events if each[0] <= until), key=lambda each: each[0])
        for done, (_, act) in enumerate(due):
            report(done / len(due), "Building the demo")
            act()

    def forced(
        self, filed: Filed, nature: str, description: str, *, delay: timedelta = 20 * MINUTE
    ) -> Filed:
        self._file(filed, Kind.FORCED, nature, description, filed.start_at + delay)
        for moment in (filed.start_at + delay, filed.end_at):
            self.events.append((moment, lambda now=moment: outages.follow_clock(now=now)))  # type: ignore[misc]
        return filed

    def maintenance(self, filed: Filed, description: str, *, at: datetime) -> Filed:
        self._file(filed, Kind.WITHOUT_REPLACEMENT, "PLANT_MAINTENANCE", description, at)
        return filed

    def _file(self, filed: Filed, kind: str, nature: str, description: str, at: datetime) -> None:
        filing = Filing(
            kind=kind,
            nature_of_work=nature,
            start_at=filed.start_at,
            end_at=filed.end_at,
            curtailment_mw=Decimal(filed.mw),
            description=description,
        )

        def act() -> None:
            actor, resource = (
                self.actors[sc_username(filed.unit.sc)],
                self.resources[filed.unit.code],
            )
            filed.outage = outages.file_outage(
                actor=actor, now=at, resource=resource, filing=filing
            )

        self.events.append((at, act))

    def decide(self, filed: Filed, *, at: datetime, approve: bool = True, reason: str = "") -> None:
        service = outages.approve_outage if approve else outages.deny_outage
        actor = self.actors["coordinator"]
        self.events.append(
            (at, lambda: service(actor=actor, now=at, outage=filed.outage, reason=reason))
        )

    def cover(
        self, filed: Filed, substitute: Unit, mw: int, *, at: datetime, approve: bool
    ) -> None:
        market = Market.DAY_AHEAD if filed.unit.is_local else Market.REAL_TIME
        shares = [Share(self.resources[substitute.code], Decimal(mw))]
        cover = Cover(market=market, start_at=filed.start_at, end_at=filed.end_at, shares=shares)

        def file() -> None:
            actor = self.actors[sc_username(filed.unit.sc)]
            filed.substitution = substitutions.file_substitution(
                actor=actor, now=at, outage=filed.outage, cover=cover
            )

        def decide() -> None:
            substitutions.approve_substitution(
                actor=self.actors["coordinator"],
                now=at + 25 * MINUTE,
                substitution=filed.substitution,
            )

        self.events.append((at, file))
        if approve:
            self.events.append((at + 25 * MINUTE, decide))

    def settle(self, month: Month, *, at: datetime) -> None:
        actor = self.actors["settlement"]
        self.events.append((at, lambda: settle_now(actor=actor, now=at, month=month)))
