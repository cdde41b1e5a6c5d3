"""Everything that awaits a decision, as rows of one shape."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from outages.fleet.areas import area_key
from outages.fleet.models import Resource
from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.web.searching import search_words
from outages.requests.judging.duty_checks import lacks_substitutes
from outages.requests.models import Change, Correction, Kind, Outage
from outages.requests.rules import earliest_approval_date
from outages.requests.rules.editions import terms_of
from outages.requests.selectors import (
    decide_by_at,
    unconfirmed,
    waiting_changes,
    waiting_corrections,
    waiting_outages,
)
from outages.tariff.months import Month
from outages.tariff.parameters import Values, values_on
from settlement.statements.issuing.schedule import next_due
from substitution.models import Substitution
from substitution.prequalification.models import Prequalification
from substitution.prequalification.selectors import waiting_prequalifications
from substitution.rules.periods import answer_by_at
from substitution.selectors import waiting_substitutions

SUBSTITUTION, PREQUALIFICATION = "substitution", "prequalification"
CORRECTION = "correction"
Waiting = Outage | Change | Substitution | Prequalification | Correction


@dataclass(frozen=True)
class Item:
    record: Waiting
    resource: Resource
    kind: str
    kind_label: str
    mw: Decimal | None
    decide_by_at: datetime
    opens_date: date | None = None
    """When approval opens, if that is still to come."""
    lacks_substitutes: bool = False

    @property
    def type(self) -> str:
        return str(self.record._meta.model_name)

    @property
    def awaits_confirmation(self) -> bool:
        if isinstance(self.record, Outage | Change):
            return terms_of(self.record).takes_replacement and bool(unconfirmed(self.record))
        return isinstance(self.record, Substitution) and bool(self.record.unconfirmed)

    @property
    def stake_usd(self) -> Decimal | None:
        return getattr(self.record, "stake_usd", None)

    @property
    def version(self) -> int | None:
        return getattr(self.record, "version", None)


def waiting_count(actor: Actor) -> int:
    sources = (waiting_outages, waiting_changes, waiting_substitutions, waiting_prequalifications)
    return sum(source(actor).count() for source in (*sources, waiting_corrections))


def queue_items(actor: Actor, *, now: datetime, **filters: Any) -> list[Item]:
    """In order of receipt. `filters` are the cleaned fields of `QueueFilters`."""
    actor.require(*STAFF)
    values = values_on(market_date(now))
    requests: list[Outage | Change] = [*waiting_outages(actor), *waiting_changes(actor)]
    items = [_request_item(each, values, now) for each in requests]
    items += [
        Item(
            each,
            each.outage.resource.at(each.start_at),
            SUBSTITUTION,
            f"{each.get_market_display()} substitution",
            each.total_mw,
            answer_by_at(each),
        )
        for each in waiting_substitutions(actor)
    ]
    items += [
        Item(
            each,
            each.resource.at(each.start_at),
            PREQUALIFICATION,
            f"Pre-qualification for {each.year}",
            None,
            each.start_at if each.start_at > now else each.end_at,
        )
        for each in waiting_prequalifications(actor)
    ]
    items += [_correction_item(each, now) for each in waiting_corrections(actor)]
    items.sort(key=lambda item: item.record.received_at)
    if filters.get("sort") == "deadline":
        items.sort(key=lambda item: item.decide_by_at)
    return [item for item in items if _matches(item, filters, now)]


def _request_item(request: Outage | Change, values: Values, now: datetime) -> Item:
    from_date = earliest_approval_date(request.start_at, values)
    is_early = request.kind == Kind.WITHOUT_REPLACEMENT and values.day < from_date
    return Item(
        request,
        request.resource.at(request.start_at),
        request.kind,
        request.get_kind_display(),
        request.curtailment_mw,
        decide_by_at(request, now=now),
        from_date if is_early else None,
        isinstance(request, Outage) and lacks_substitutes(request, now=now),
    )


def _correction_item(correction: Correction, now: datetime) -> Item:
    """It never lapses. It is wanted in time for its month's next statement, or else in a week."""
    due_date = next_due(Month.of(correction.start_at), today=market_date(now))
    soon_at = correction.received_at + 7 * DAY
    return Item(
        correction,
        correction.resource.at(correction.start_at),
        CORRECTION,
        "Correction of elapsed time",
        correction.curtailment_mw or None,
        wall_clock(due_date)
        if due_date and wall_clock(due_date) > correction.received_at
        else soon_at,
    )


def _matches(item: Item, filters: dict[str, Any], now: datetime) -> bool:
    record, resource = item.record, item.resource
    text = f"{resource.code} {resource.name}".casefold()
    tests = {
        "q": lambda words: all(word in text for word in search_words(words.casefold())),
        "kind": lambda kind: kind in (item.kind, item.type),
        "status": lambda status: record.status == status,
        "sc": lambda code: resource.sc.code == code,
        "area": lambda area: area_key(resource.local_area) == area_key(area),
        "within_days": lambda days: item.decide_by_at <= now + days * DAY,
        "day": lambda day: (
            record.start_at < wall_clock(day, 24) and record.end_at > wall_clock(day)
        ),
    }
    return all(test(filters[name]) for name, test in tests.items() if filters.get(name))  # type: ignore[no-untyped-call]
