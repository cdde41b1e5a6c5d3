"""The substitutes that a planned outage must provide, and by when (manual 9.2.2)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import reduce

from django.db.models import Q, QuerySet

from outages.platform.clock import OPEN_END, SECOND, market_date, time_text, whole_days
from outages.platform.units import mw_text
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.capacity.resource_positions import Position
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.elapsed_time import months_of
from outages.requests.judging.proposals import Proposal
from outages.requests.models import IN_EFFECT, WAITING, Duty, Outage, Segment, Status
from outages.requests.models.courses import mask
from outages.requests.rules import deadlines
from outages.requests.rules.editions import CoverRules, edition_of
from outages.tariff.calendar import first_day_ahead_at
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps

_ASKED = (Duty.Status.OPEN, Duty.Status.MISSED)


@dataclass(frozen=True)
class Owed:
    """Of one outage, over its whole days. Each curve has one level a day."""

    duty: Steps
    covered: Steps
    short: Steps
    """What is left to cover. Cover of the resource's other outages may leave less."""
    unshared: Steps | None = None
    """Where it falls on RA and an export alike, while its SC has not said how."""
    unavoidable_mw: Decimal | None = None
    """What falls on RA in any case, if its SC has stated less."""

    def short_of(self, duty: Duty) -> Steps | None:
        """What one deadline still lacks."""
        if duty.is_statement:
            return self.unshared
        return self.short.within(duty.mw.over(*self.covered.period) - self.covered)


@dataclass(frozen=True)
class Deadline:
    duty: Duty
    short_mw: Decimal
    """On its worst day."""

    @property
    def mw(self) -> Decimal | None:
        return None if self.duty.is_statement else self.duty.mw.highest_mw

    def warning(self, start_at: datetime) -> str:
        """For an outage that starts then."""
        duty = self.duty
        by, is_fatal = time_text(duty.due_at), duty.due_at < start_at
        if duty.is_statement:
            asked = f"Its resource supports an export. Say how many MW fall on RA by {by}"
            return f"{asked}, or it is {'denied' if is_fatal else 'shared pro rata'}."
        asked = (
            f"Substitutes for up to {mw_text(self.short_mw)} in {duty.month.label} are due by {by}"
        )
        return f"{asked}, or {'it is denied' if is_fatal else 'what is not covered counts'}."


def is_assessed(now: datetime) -> Q:
    """Filters for the outages that the daily assessment looks at."""
    return ra_to_cover.has_duty() & Q(
        status__in=(*WAITING, Status.APPROVED, Status.OUT), end_at__gt=now
    )


def assessed(now: datetime) -> QuerySet[Outage]:
    return Outage.objects.filter(is_assessed(now))


def has_begun(outage: Outage, now: datetime) -> bool:
    return outage.status in IN_EFFECT and outage.start_at <= now


def owed_by(outage: Outage, moves: Scenario = Scenario()) -> Owed:
    """An outage takes its resource's unsold MW before any that was received after it."""
    days = whole_days(outage.start_at, outage.end_at)
    scenario = ra_to_cover.supposed_for(outage, *days) + moves
    held = resource_positions.positions([outage.resource], *days, scenario)[outage.resource_id]
    lost = outage.curve.over(*days) if not outage.duty_waived else Steps.constant(ZERO, *days)
    rules, later = edition_of(outage).cover, _lost_later(outage, *days)
    return _owed(held, lost, rules, outage.ra_share_mw, held.covered(outage), later)


def _lost_later(outage: Outage, start_at: datetime, end_at: datetime) -> Steps:
    counted = Q(outage__status__in=IN_EFFECT)
    counted |= ra_to_cover.has_duty("outage__") & Q(outage__status__in=WAITING)
    later = Q(outage__received_at__gt=outage.received_at)
    later |= Q(outage__received_at=outage.received_at, outage__gt=outage.pk)
    segments = Segment.objects.filter(counted, later, outage__resource=outage.resource_id)
    during = segments.filter(start_at__lt=end_at, end_at__gt=start_at)
    return Steps.total(during.values_list("start_at", "end_at", "curtailment_mw"), start_at, end_at)


def owed_if(proposal: Proposal, outage: Outage | None = None) -> Owed | None:
    """`outage` is the stored one that it would take the place of. None if it has no duty."""
    filing, resource = proposal.filing, proposal.resource
    if not (filing.edition and filing.terms.has_duty) or proposal.duty_waived:
        return None
    days = whole_days(filing.start_at, filing.end_at)
    others = ra_to_cover.waiting([resource.pk], *days).exclude(pk=outage.pk if outage else 0)
    scenario = ra_to_cover.as_approved(others) + Scenario(proposal.clearing.lost)
    scenario += Scenario.of(resource, proposal.curve, like=filing)
    held, none = (
        resource_positions.positions([resource], *days, scenario)[resource.pk],
        Steps.total((), *days),
    )
    covered = held.covered(outage) if outage and not proposal.kept else none
    lost = proposal.curve.over(*days)
    return _owed(held, lost, filing.edition.cover, filing.ra_share_mw, covered, none)


def _owed(
    held: Position,
    lost: Steps,
    rules: CoverRules,
    ra_share_mw: Decimal | None,
    covered: Steps,
    later: Steps,
) -> Owed:
    assert held.pmax
    assert held.lost
    in_turn = replace(held, capability=(held.pmax - held.lost + later).at_least(ZERO))
    taken = ra_to_cover.ra_taken(in_turn, lost, rules, ra_share_mw)
    shared = ra_to_cover.exporting(held, rules)
    return Owed(
        rules.need(taken),
        rules.steady(covered),
        ra_to_cover.uncovered(held, taken, covered, rules),
        taken.where(shared).trimmed() if shared and ra_share_mw is None else None,
        taken.highest_mw if ra_share_mw is not None and taken.highest_mw > ra_share_mw else None,
    )


def arising(owed: Owed, stored: Iterable[Duty], *, since: datetime) -> Iterator[Duty]:
    """Unsaved, for what is short and has no deadline yet.

    A day that cover filed at the deadline could not reach has none: what it lacks simply counts.
    """
    asked = [each for each in stored if each.status in _ASKED]
    if owed.unshared and not any(each.is_statement for each in asked):
        run_at = deadlines.assessed_at(month := Month.of(owed.unshared.times[0]), since)
        yield Duty(month_date=month.first_date, arose_at=since, assessed_at=run_at, due_at=run_at)
    levels = (each.mw.over(*owed.duty.period) for each in asked if not each.is_statement)
    unasked = reduce(lambda left, mw: left.where(owed.duty - mw), levels, owed.short).trimmed()
    for month in months_of(*unasked.period) if unasked else ():
        last_at = deadlines.substitutes_due_at(month, since)
        reach_at = first_day_ahead_at(last_at - SECOND, values_on(market_date(last_at)))
        days = mask(month.start_at, month.end_at).where(mask(reach_at, OPEN_END))
        if unasked and unasked.within(days):
            yield Duty(
                month_date=month.first_date,
                mw=owed.duty.within(days),
                arose_at=since,
                assessed_at=deadlines.assessed_at(month, since),
                due_at=last_at,
            )


def merged(stored: Iterable[Duty], new: Iterable[Duty]) -> list[Duty]:
    """Increases that the same run is the first to see are one duty: the new takes the old's key."""
    found = {(e.month_date, e.due_at, e.is_statement, e.status): e for e in stored}
    for each in new:
        key = each.month_date, each.due_at, each.is_statement, each.status
        each.pk = found[key].pk if key in found else None
        found[key] = each
    return list(found.values())


def deadlines_of(owed: Owed, stored: Iterable[Duty]) -> list[Deadline]:
    """The open ones that are not met as things stand, soonest first."""
    found = ((each, owed.short_of(each)) for each in stored if each.status == Duty.Status.OPEN)
    unmet = (Deadline(each, short.highest_mw) for each, short in found if short)
    return sorted(unmet, key=lambda each: each.duty.due_at)


def next_due_at(unmet: Iterable[Deadline]) -> datetime | None:
    """For substitutes."""
    return next((each.duty.due_at for each in unmet if not each.duty.is_statement), None)


def foreseen(owed: Owed, *, now: datetime, outage: Outage | None = None) -> list[Deadline]:
    """For what has not been saved. The deadlines that an `outage` has still hold."""
    stored = list(outage.duties.all()) if outage else []
    return deadlines_of(owed, merged(stored, arising(owed, stored, since=now)))
