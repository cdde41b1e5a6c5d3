from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar, cast

from django.db.models import Case, F, Q, QuerySet, Value, When

from outages.fleet import tenures
from outages.fleet.models import Resource
from outages.fleet.selectors import any_resource_named
from outages.fleet.shares import Share
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import MINUTE, market_date, whole_days
from outages.platform.errors import NotFound
from outages.requests.models import (
    IN_EFFECT,
    WAITING,
    Change,
    Correction,
    Link,
    Match,
    MatchStatus,
    Outage,
    Replacement,
    Segment,
    Status,
)
from outages.requests.rules.editions import terms_of
from outages.requests.rules.kinds import outranking
from outages.requests.rules.reporting import first_difference
from outages.tariff.parameters import values_on

_Rows = TypeVar("_Rows", bound=QuerySet[Any])
OUTAGE_TIME = tenures.by_instants("outage__start_at", "outage__end_at")


def outages_for(actor: Actor) -> QuerySet[Outage]:
    """A draft is its SC's own business, but for those who oversee everything."""
    outages = Outage.objects.select_related("resource__sc")
    outages = tenures.own(actor, outages, overlap=tenures.by_instants())
    return outages if actor.is_sc or actor.oversees else outages.exclude(status=Status.DRAFT)


def with_status_at(outages: QuerySet[Outage], now: datetime) -> QuerySet[Outage]:
    """Adds `status_now`, which is `Outage.status_at`."""
    begun = Q(status=Status.APPROVED, load__isnull=False, start_at__lte=now)
    status = Case(
        When(begun & Q(end_at__lte=now), then=Value(Status.RETURNED.value)),
        When(begun, then=Value(Status.OUT.value)),
        default="status",
    )
    return cast(QuerySet[Outage], outages.annotate(status_now=status))


def of_own_outages(actor: Actor, rows: _Rows) -> _Rows:
    """Rows that belong to an `outage`, as far as the actor may see that outage's time."""
    return tenures.own(actor, rows, "outage__resource", OUTAGE_TIME)


def outage_numbered(actor: Actor, pk: int, *, field: str = "outage") -> Outage:
    if outage := outages_for(actor).filter(pk=pk).first():
        return outage
    raise NotFound.because("not_found", f"You have no outage {pk}.", field=field)


def named_replacements(actor: Actor, rows: Iterable[tuple[str, Decimal]]) -> tuple[Share, ...]:
    """Any SC's units: another's must then confirm."""
    return tuple(Share(any_resource_named(code, field="replacements"), mw) for code, mw in rows)


def waiting_outages(actor: Actor) -> QuerySet[Outage]:
    """Requests that await a decision, in order of receipt."""
    return outages_for(actor).filter(status__in=WAITING).order_by("received_at", "pk")


def outages_during(actor: Actor, start_at: datetime, end_at: datetime) -> QuerySet[Outage]:
    """Those in effect or awaiting a decision."""
    return _live(actor).filter(start_at__lt=end_at, end_at__gt=start_at)


def _live(actor: Actor) -> QuerySet[Outage]:
    """By leaving out the rest: asked for these statuses, SQLite reads their whole index."""
    return outages_for(actor).exclude(status__in=sorted({*Status} - {*WAITING, *IN_EFFECT}))


def latest_day(actor: Actor, *, now: datetime, resource: Resource | None = None) -> date:
    """Where a page opens: today or, if the outages on file are all history, their last start."""
    outages = _live(actor).filter(resource=resource) if resource else _live(actor)
    today = market_date(now)
    if outages.filter(load=None, end_at__gt=now).exists():
        return today
    last = outages.order_by("-start_at").values_list("start_at", flat=True).first()
    return min(market_date(last), today) if last else today


def outages_in_effect(resource: Resource, start_at: datetime, end_at: datetime) -> QuerySet[Outage]:
    return resource.outages.filter(status__in=IN_EFFECT, start_at__lt=end_at, end_at__gt=start_at)


def segments_in_effect(start_at: datetime, end_at: datetime) -> QuerySet[Segment]:
    return Segment.objects.filter(
        ~Q(outage__status__in=sorted({*Status} - {*IN_EFFECT})),  # As in `_live`.
        # Implied by the segment's own bounds, but lets the database start from the outages.
        outage__start_at__lt=end_at,
        outage__end_at__gt=start_at,
        start_at__lt=end_at,
        end_at__gt=start_at,
    )


def changes_for(actor: Actor) -> QuerySet[Change]:
    changes = Change.objects.select_related("outage__resource__sc")
    return of_own_outages(actor, changes)


def waiting_changes(actor: Actor) -> QuerySet[Change]:
    return changes_for(actor).filter(status__in=WAITING).order_by("received_at", "pk")


def corrections_for(actor: Actor) -> QuerySet[Correction]:
    return of_own_outages(actor, Correction.objects.select_related("outage__resource__sc"))


def waiting_corrections(actor: Actor) -> QuerySet[Correction]:
    return corrections_for(actor).filter(status__in=WAITING).order_by("received_at", "pk")


def matches_for(actor: Actor) -> QuerySet[Match]:
    matches = Match.objects.select_related("filed__resource__sc", "loaded", "decided_by")
    overlap = tenures.by_instants("filed__start_at", "filed__end_at")
    return tenures.own(actor, matches, "filed__resource", overlap)


def unsettled_matches(actor: Actor) -> QuerySet[Match]:
    return matches_for(actor).filter(status=MatchStatus.DIFFERS).order_by("found_at", "pk")


def decide_by_at(request: Outage | Change, *, now: datetime) -> datetime:
    """Its start, or for a rescheduling the old start, by which the SC needs to know."""
    if isinstance(request, Change):
        differs_at = first_difference(request.previous_schedule, request.schedule)
        if differs_at and differs_at > now:
            return differs_at
    return cast(datetime, request.start_at)


def waiting_change_of(outage: Outage) -> Change | None:
    return outage.changes.filter(status__in=WAITING).first()


def overrun_of(outage: Outage) -> Outage | None:
    return outage.followers.filter(link=Link.OVERRUN, status__in=IN_EFFECT).first()


def successor_of(outage: Outage) -> Outage | None:
    """The overrun or approved extension that carries on from an outage's scheduled end."""
    end_at = outage.scheduled.times[-1]
    return outage.followers.filter(
        link__in=(Link.OVERRUN, Link.CHANGE),
        status__in=IN_EFFECT,
        start_at__lte=end_at,
        end_at__gt=end_at,
    ).first()


def late_starts(actor: Actor, *, now: datetime) -> QuerySet[Outage]:
    """Approved outages that should be under way, with no start reported in the time allowed."""
    grace = values_on(market_date(now)).whole("forced_report_minutes") * MINUTE
    return outages_for(actor).filter(
        status=Status.APPROVED, load=None, start_at__lt=now - grace, end_at__gt=now
    )


def _ahead_of(request: Outage | Change, *, now: datetime, same_table: bool) -> Q:
    earlier = Q(received_at__lt=request.received_at)
    if same_table:
        earlier |= Q(received_at=request.received_at, pk__lt=request.pk)
    first, last = whole_days(request.start_at, request.end_at)
    higher = outranking(request.kind) if terms_of(request).priority else []
    return Q(
        (earlier & Q(kind=request.kind)) | Q(kind__in=higher),
        status__in=(Status.SUBMITTED, Status.IN_STUDY),
        start_at__gt=now,
        start_at__lt=last,
        end_at__gt=first,
    )


def requests_ahead_of(outage: Outage | Change, *, now: datetime) -> QuerySet[Outage]:
    """Requests that share a market day with this one, are not on hold, and come before it.

    One that still lacks substitutes holds up no other.
    """
    ahead = _ahead_of(outage, now=now, same_table=isinstance(outage, Outage))
    ahead &= Q(condition_due_at=None)
    return Outage.objects.select_related("resource__sc").filter(ahead)


def waiting_ahead_of(
    request: Outage | Change, *, now: datetime, most: int | None = None, sc_id: int | None = None
) -> list[Outage | Change]:
    """The same, with change requests too: up to `most` of each, and of one SC if given."""
    ahead = _ahead_of(request, now=now, same_table=isinstance(request, Change))
    outages, changes = requests_ahead_of(request, now=now), changes_for(SCHEDULER).filter(ahead)
    if sc_id:
        outages = outages.filter(tenures.held_by(sc_id, overlap=tenures.by_instants()))
        changes = changes.filter(tenures.held_by(sc_id, "outage__resource", OUTAGE_TIME))
    return [
        each for rows in (outages, changes) for each in rows.order_by("received_at", "pk")[:most]
    ]


def unconfirmed(request: Outage | Change) -> list[Replacement]:
    """The units of other SCs that it names, and that they have not confirmed."""
    return [e for e in request.replacements.select_related("resource") if e.awaits_confirmation]


def replacements_asked_of(actor: Actor) -> list[Replacement]:
    """Of an SC by other SCs or, for staff, between any two. The latest is first."""
    live = Q(outage__status__in=(*WAITING, *IN_EFFECT)) | Q(change__status__in=WAITING)
    rows = tenures.own(actor, Replacement.objects.filter(live)).order_by("-pk")
    if not tenures.transferred():
        rows = rows.exclude(outage__resource__sc=F("resource__sc"), change=None)
    named = rows.select_related("resource__sc", "outage__resource__sc", "change__outage__resource")
    return [e for e in named if e.is_of_another_sc and actor.sc_id in (None, e.sc.pk)]


def replacement_numbered(actor: Actor, pk: int) -> Replacement:
    if found := next((each for each in replacements_asked_of(actor) if each.pk == pk), None):
        return found
    raise NotFound.because("not_found", f"Replacement {pk} is not asked of you, or no longer is.")
