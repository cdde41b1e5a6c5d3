"""Which records tell of one event: a filed outage and CAISO's report, or an outage filed twice."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import reduce

from django.db.models import Q, QuerySet

from outages.fleet.models import Resource
from outages.platform.checks import Check, Severity
from outages.platform.clock import MINUTE, OPEN_END, market_date, period_text
from outages.platform.units import mw_text
from outages.requests.models import (
    IN_EFFECT,
    LIVE_MATCHES,
    WAITING,
    Kind,
    Link,
    Match,
    Outage,
    nature_label,
)
from outages.requests.models.courses import Course, mask
from outages.requests.rules.filing import Filing
from outages.requests.rules.kinds import COVERED_KINDS, TERMS
from outages.tariff.parameters import values_on
from outages.tariff.steps import period_of

_SHOWN = 5


def same_event_within(now: datetime) -> timedelta:
    return values_on(market_date(now)).whole("same_event_minutes") * MINUTE


def _near(start_at: datetime, now: datetime) -> Q:
    within = same_event_within(now)
    return Q(start_at__range=(start_at - within, start_at + within))


def unmatched_for(filed: Outage, *, now: datetime) -> list[Outage]:
    """The loaded outages that are its event and are not yet matched, the likeliest first."""
    if filed.kind == Kind.INFORMATIONAL or filed.loses_only_energy:
        return []
    same = _near(filed.start_at, now) | (Q(mrid=filed.stated_mrid) if filed.stated_mrid else Q())
    loaded = Outage.objects.filter(same, resource=filed.resource_id, load__isnull=False)
    if not loaded.exists():
        return []
    fresh = loaded.filter(status__in=IN_EFFECT).exclude(matches_as_loaded__filed=filed)
    free = fresh.exclude(matches_as_loaded__status__in=LIVE_MATCHES)
    return sorted(free, key=lambda each: distance(each, filed))


def distance(loaded: Outage, filed: Outage) -> tuple[object, ...]:
    """Lower for the likelier pair."""
    return (
        loaded.mrid != filed.stated_mrid,
        (loaded.kind == Kind.FORCED) != (filed.kind in COVERED_KINDS),
        loaded.nature_of_work != filed.nature_of_work,
        abs(loaded.start_at - filed.start_at),
        abs(loaded.curtailment_mw - filed.curtailment_mw),
        loaded.pk,
        filed.pk,
    )


def live_matches(filed: Outage) -> list[Match]:
    live = filed.matches.filter(status__in=LIVE_MATCHES)
    return list(live.prefetch_related("loaded").order_by("pk"))


def reported_as(filed: Outage) -> list[Outage]:
    """The loaded outages that are matched to it."""
    return [each.loaded for each in live_matches(filed)]


def reported_course(filed: Outage, loaded: Sequence[Outage]) -> Course | None:
    """The filed outage with the report's figures. None if the report gives it no MW.

    A report that ends with the outage still out says nothing of the time after, so there the
    filed figures stay. The report does not tell of charging MW.
    """
    period = period_of([filed.curve.period, *((e.start_at, e.end_at) for e in loaded)])
    lost = reduce(lambda a, b: a + b, (each.curve.over(*period) for each in loaded))
    last = max(loaded, key=lambda each: each.end_at)
    if last.segments.filter(report_end_at=last.end_at).exists():
        lost += filed.curve.over(*period).where(mask(last.end_at, OPEN_END))
    charging = filed.charging and filed.course.charging_lost.during(*period).where(lost)
    nature = max(loaded, key=lambda each: each.curtailment_mw).nature_of_work
    return Course(lost, nature, charging).trimmed()


def disagreements(filed: Outage, loaded: Sequence[Outage]) -> list[str]:
    """In words. None if the report bears the filed outage out."""
    reported, own, found = reported_course(filed, loaded), filed.course, []
    if reported is None:
        return ["The report gives it no MW."]
    if reported.period != own.period:
        found.append(f"The report has it {period_text(*reported.period)}.")
    both = max(reported.period[0], own.period[0]), min(reported.period[1], own.period[1])
    if both[0] < both[1] and reported.lost.during(*both) != own.lost.during(*both):
        found.append(f"The report has other MW, up to {mw_text(reported.lost.highest_mw)}.")
    if {nature for _, _, nature in own.natures} != {reported.nature_of_work}:
        found.append(f"The report's nature of work is “{nature_label(reported.nature_of_work)}”.")
    is_forced = any(each.kind == Kind.FORCED for each in loaded)
    if is_forced != (filed.kind == Kind.FORCED) and filed.kind not in COVERED_KINDS[1:]:
        found.append(f"The report has it as {'forced' if is_forced else 'planned'}.")
    return found


def overlapping(resource: Resource, filing: Filing) -> QuerySet[Outage]:
    """On file for any of the same time, but for the one that it follows."""
    others = resource.outages.filter(
        status__in=(*WAITING, *IN_EFFECT), start_at__lt=filing.end_at, end_at__gt=filing.start_at
    )
    apart = others.exclude(kind=Kind.INFORMATIONAL).exclude(
        pk=filing.follows.pk if filing.follows else 0
    )
    return apart.order_by("start_at", "pk") if filing.kind != Kind.INFORMATIONAL else apart.none()


def repeated(resource: Resource, filing: Filing, *, now: datetime) -> Outage | None:
    """A filed outage that starts at about the same time, and so is probably the same event."""
    near = overlapping(resource, filing).filter(_near(filing.start_at, now), load=None)
    return min(near, key=lambda each: each.nature_of_work != filing.nature_of_work, default=None)


def overlap_checks(
    resource: Resource, filing: Filing, *, now: datetime, but: Outage | None = None
) -> list[Check]:
    """They stop nothing: outages of one resource can run side by side."""
    within, checks = same_event_within(now), []
    for each in overlapping(resource, filing).exclude(pk=but.pk if but else 0)[:_SHOWN]:
        is_near = abs(each.start_at - filing.start_at) <= within
        if each.load_id and (is_near or each.mrid == filing.mrid):
            advice = "It is taken for the same event, which counts once."
        elif is_near and not filing.is_separate:
            advice = "If it is the same event, update that one: the MW of the two would add up."
        else:
            advice = "The MW of the two add up."
        if each.status not in WAITING and TERMS[filing.kind].is_excused and not is_near:
            advice += " This one excuses no MW that already count."
        what = f"{each.curve.peak_text}, {period_text(each.start_at, each.end_at)}"
        message = f"{each} is already on file: {what}. {advice}"
        checks.append(
            Check(code="overlap", section="", passed=False, severity=Severity.NOTE, message=message)
        )
    return checks


def original_of(outage: Outage, *, now: datetime) -> Outage | None:
    """The outage that it only repeats: filed earlier and alike, with all its MW at the time."""
    if outage.load_id or outage.is_separate or outage.link == Link.OVERRUN:
        return None
    alike = Outage.objects.filter(
        resource=outage.resource_id,
        kind=outage.kind,
        status__in=IN_EFFECT,
        load=None,
        pk__lt=outage.pk,
        received_at__lte=outage.received_at,
        start_at__lt=outage.end_at,
        end_at__gt=outage.start_at,
    )
    first, within = outage.courses[0][1], same_event_within(now)
    for each in alike.order_by("pk"):
        then = [course for at, course in each.courses if at <= outage.received_at][-1]
        is_near = abs(then.period[0] - first.period[0]) <= within
        natures = {n for one in (each, outage) for _, _, n in one.course.natures}
        is_covered = not any(c.lost.highest_mw > then.lost.highest_mw for _, c in outage.courses)
        if is_near and len(natures) == 1 and is_covered and not outage.course.beyond(each.course):
            return each
    return None
