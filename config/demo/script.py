"""A script of actions, each taken through its service at the time that it would have happened."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from config.demo.accounts import sc_username
from config.demo.fleet import STANDBY, Unit
from outages.fleet.models import Resource
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.clock import MINUTE, OPEN_END
from outages.platform.progress import Report
from outages.requests import services as outages
from outages.requests.judging.duties import owed_by
from outages.requests.judging.proposals import filing_of, from_now
from outages.requests.models import Kind, Outage, Status
from outages.requests.models.courses import mask
from outages.requests.rules import Filing
from outages.requests.rules.editions import DEFAULT, Edition
from outages.reviews.services import explain_outage
from outages.tariff.months import Month
from settlement.statements.issuing.runs import settle_now
from substitution import services as substitutions
from substitution.models import Market, Substitution
from substitution.rules.cover_rules import Cover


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
    def __init__(
        self, actors: dict[str, Actor], edition: Edition = DEFAULT, units: Iterable[Unit] = ()
    ) -> None:
        self.actors, self.edition = actors, edition
        self.standby = {unit.sc: unit for unit in units if unit.suffix == STANDBY}
        self.resources = Resource.objects.in_bulk(field_name="code")
        self.events: list[tuple[datetime, Callable[[], object]]] = []

    def play(self, *, until: datetime, report: Report) -> None:
        """Take the actions in order of time, so that the audit trail reads in order too."""
        due = sorted((each for each in self.events if each[0] <= until), key=lambda each: each[0])
        for done, (_, act) in enumerate(due):
            report(done / len(due), "Building the demo")
            act()

    def sc_of(self, filed: Filed) -> Actor:
        return self.actors[sc_username(filed.unit.sc)]

    def share(self, unit: Unit, mw: int) -> Share:
        return Share(self.resources[unit.code], Decimal(mw))

    def run(self, service: Callable[..., object], *, at: datetime, **details: Any) -> None:
        self.events.append((at, lambda: service(now=at, **details)))

    def act(
        self,
        service: Callable[..., object],
        filed: Filed,
        *,
        at: datetime,
        by: str = "",
        **details: Any,
    ) -> None:
        """Call a service on an outage, as its SC or `by` another account."""
        actor = self.actors[by] if by else self.sc_of(filed)
        self.events.append(
            (at, lambda: service(actor=actor, now=at, outage=filed.outage, **details))
        )

    def forced(
        self,
        filed: Filed,
        nature: str,
        description: str,
        *,
        delay: timedelta = 20 * MINUTE,
        **details: Any,
    ) -> Filed:
        self._file(filed, Kind.FORCED, nature, description, filed.start_at + delay, **details)
        self.run(outages.follow_clock, at=filed.end_at)
        return filed

    def explain(self, filed: Filed, cause: str, *, at: datetime) -> None:
        remedy = "The unit was made safe, and a crew is repairing it."
        self.act(explain_outage, filed, at=at, cause=cause, remedy=remedy)

    def maintenance(
        self,
        filed: Filed,
        description: str,
        *,
        at: datetime,
        kind: str = Kind.WITHOUT_REPLACEMENT,
        covered_until: datetime | None = OPEN_END,
        **details: Any,
    ) -> Filed:
        """A kind that the edition lacks becomes its usual one, with the substitutes it needs."""
        kind = kind if kind in self.edition.kinds else self.edition.usual_kind
        if self.edition.terms(kind).has_duty:
            standby = self.resources[self.standby[filed.unit.sc].code]
            named = [each.resource for each in details.pop("replacements", ())]
            unit = next((each for each in named if each.sc_id != standby.sc_id), standby)
            if covered_until:
                until = covered_until
                self.run(self._meet_duty, at=at + 30 * MINUTE, filed=filed, unit=unit, until=until)
        self._file(filed, kind, "PLANT_MAINTENANCE", description, at, **details)
        return filed

    def _meet_duty(self, *, filed: Filed, unit: Resource, until: datetime, now: datetime) -> None:
        """Another SC's unit is left for that SC to confirm."""
        is_filed = filed.outage.status != Status.DRAFT
        short = owed_by(filed.outage).short.within(mask(now, until)) if is_filed else None
        for start_at, end_at, mw in (
            short.spans() if short and short.highest_mw <= unit.pmax_mw else ()
        ):
            cover = Cover(
                market=Market.DAY_AHEAD, start_at=start_at, end_at=end_at, shares=[Share(unit, mw)]
            )
            asked = substitutions.file_substitution(
                actor=self.sc_of(filed), now=now, outage=filed.outage, cover=cover
            )
            if not asked.unconfirmed:
                coordinator = self.actors["coordinator"]
                substitutions.approve_substitution(actor=coordinator, now=now, substitution=asked)

    def _file(
        self,
        filed: Filed,
        kind: str,
        nature: str,
        description: str,
        at: datetime,
        *,
        service: Callable[..., Outage] = outages.file_outage,
        follows: Filed | None = None,
        **details: Any,
    ) -> None:
        def act() -> None:
            filing = Filing(
                kind=kind,
                nature_of_work=nature,
                start_at=filed.start_at,
                end_at=filed.end_at,
                curtailment_mw=Decimal(filed.mw),
                description=description,
                follows=follows.outage if follows else None,
                **details,
            )
            resource = self.resources[filed.unit.code]
            filed.outage = service(
                actor=self.sc_of(filed), now=at, resource=resource, filing=filing
            )

        self.events.append((at, act))

    def decide(self, filed: Filed, *, at: datetime, approve: bool = True, reason: str = "") -> None:
        service = outages.approve_outage if approve else outages.deny_outage
        self.act(service, filed, at=at, by="coordinator", reason=reason)

    def start(self, filed: Filed, *, late: timedelta = 10 * MINUTE) -> None:
        start_at = filed.start_at + late
        self.act(outages.report_start, filed, at=start_at + 5 * MINUTE, start_at=start_at)

    def finish(self, filed: Filed, *, late: timedelta = -40 * MINUTE) -> None:
        end_at = filed.end_at + late
        self.act(outages.report_return, filed, at=end_at + 5 * MINUTE, end_at=end_at)

    def change(self, filed: Filed, reason: str, *, at: datetime, **changes: Any) -> None:
        def request(*, outage: Outage, **details: Any) -> None:
            outage.refresh_from_db()
            filing = replace(filing_of(outage), **changes)
            outages.request_change(outage=outage, filing=filing, version=outage.version, **details)

        self.act(request, filed, at=at, reason=reason)

    def revise(self, filed: Filed, mw: int, reason: str, *, at: datetime) -> None:
        """Give a running outage new MW from then on."""

        def edit(*, outage: Outage, **details: Any) -> None:
            outage.refresh_from_db()
            typed = replace(filing_of(outage), start_at=at, curtailment_mw=Decimal(mw), steps=())
            filing = from_now(outage, typed, now=at)
            outages.edit_outage(outage=outage, filing=filing, version=outage.version, **details)

        self.act(edit, filed, at=at, reason=reason)

    def cover(
        self, filed: Filed, substitute: Unit, mw: int, *, at: datetime, approve: bool
    ) -> None:
        market = Market.DAY_AHEAD if filed.unit.is_local else Market.REAL_TIME
        shares = [self.share(substitute, mw)]
        cover = Cover(market=market, start_at=filed.start_at, end_at=filed.end_at, shares=shares)

        def file() -> None:
            filed.substitution = substitutions.file_substitution(
                actor=self.sc_of(filed), now=at, outage=filed.outage, cover=cover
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
        self.run(settle_now, at=at, actor=self.actors["settlement"], month=month)
