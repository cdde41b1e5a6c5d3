"""Everything that awaits a decision, as rows of one shape."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from outages.fleet.areas import area_key
from outages.fleet.models import Resource
from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.clock import DAY, market_date, wall_clock
from outages.requests.models import Change, Kind, Outage
from outages.requests.rules import earliest_approval_date
from outages.requests.selectors import decide_by_at, waiting_changes, waiting_outages
from outages.tariff.parameters import Values, values_on
from substitution.models import Substitution
from substitution.prequalification.models import Prequalification
from substitution.prequalification.selectors import waiting_prequalifications
from substitution.selectors import waiting_substitutions

SUBSTITUTION, PREQUALIFICATION = "substitution", "prequalification"
Waiting = Outage | Change | Substitution | Prequalification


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

    @property
    def type(self) -> str:
        return str(self.record._meta.model_name)

    @property
    def awaits_confirmation(self) -> bool:
        return isinstance(self.record, Substitution) and bool(self.record.unconfirmed)

    @property
    def version(self) -> int | None:
        return getattr(self.record, "version", None)


def waiting_count(actor: Actor) -> int:
    sources = (waiting_outages, waiting_changes, waiting_substitutions, waiting_prequalifications)
    return sum(source(actor).count() for source in sources)


def queue_items(actor: Actor, *, now: datetime, **filters: Any) -> list[Item]:
    """In order of receipt. `filters` are the cleaned fields of `QueueFilters`."""
    actor.require(*STAFF)
    values = values_on(market_date(now))
    requests: list[Outage | Change] = [*waiting_outages(actor), *waiting_changes(actor)]
    items = [_request_item(each, values, now) for each in requests]
    items += [
        Item(
            each,
            each.outage.resource,
            SUBSTITUTION,
            f"{each.get_market_display()} substitution",
            each.total_mw,
            each.start_at,
        )
        for each in waiting_substitutions(actor)
    ]
    items += [
        Item(
            each,
            each.resource,
            PREQUALIFICATION,
            f"Pre-qualification for {each.year}",
            None,
            each.start_at if each.start_at > now else each.end_at,
        )
        for each in waiting_prequalifications(actor)
    ]
    items.sort(key=lambda item: item.record.received_at)
    if filters.get("sort") == "deadline":
        items.sort(key=lambda item: item.decide_by_at)
    return [item for item in items if _matches(item, filters, now)]


def _request_item(request: Outage | Change, values: Values, now: datetime) -> Item:
    from_date = earliest_approval_date(request.start_at, values)
    is_early = request.kind == Kind.WITHOUT_REPLACEMENT and values.day < from_date
    return Item(
        request,
        request.resource,
        request.kind,
        request.get_kind_display(),
        request.curtailment_mw,
        decide_by_at(request, now=now),
        from_date if is_early else None,
    )


def _matches(item: Item, filters: dict[str, Any], now: datetime) -> bool:
    record, resource = item.record, item.resource
    text = f"{resource.code} {resource.name}".casefold()
    tests = {
        "q": lambda words: all(word in text for word in words.casefold().split()),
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
