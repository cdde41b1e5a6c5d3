"""Protects elapsed time: splits what an SC says of an outage into what holds now and what waits."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.clock import MINUTE, OPEN_END, from_epoch, last_date, market_date
from outages.requests import selectors
from outages.requests.capacity import cover_in_force, raaim_treatment
from outages.requests.capacity.cover_in_force import Fit
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.quotes import Quote, pricer_for
from outages.requests.models import Correction, Kind, Link, Outage, Status
from outages.requests.models.courses import UNACCEPTED, Course, mask
from outages.requests.rules.deadlines import last_second
from outages.requests.rules.kinds import COVERED_KINDS
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps, period_of

_EVER = from_epoch(0)


def elapsed_until(now: datetime) -> datetime:
    minutes = values_on(market_date(now)).whole("elapsed_minutes")
    return now.replace(microsecond=0) - minutes * MINUTE


def served_until(changed: Steps, *, actor: Actor, now: datetime) -> datetime:
    """Cover before this stays as it was served."""
    until = elapsed_until(now)
    return until if actor.is_sc or changed.times[0] >= until else _EVER


def fits_after(
    resource: Resource, changed: Steps, *, since: datetime, **supposed: Any
) -> list[Fit]:
    """Of its cover where `changed` is above 0, from `since`. Replacement goes by whole days."""
    later = mask(since, OPEN_END)
    return cover_in_force.fits(
        resource,
        substitution=changed.where(later).trimmed(),
        replacement=changed.daily_peaks().where(later).trimmed(),
        **supposed,
    )


@dataclass(frozen=True)
class Outlook:
    """What giving an outage in effect another course would do."""

    scenario: Scenario
    fits: list[Fit]


def outlook(outage: Outage, course: Course | None, *, since: datetime, now: datetime) -> Outlook:
    scenario = Scenario.restating(outage, course, now)
    changed = outage.course.differences(course) if course else outage.course.extent
    if changed is None:
        return Outlook(scenario, [])
    supposed = {"scenario": scenario, "courses": {outage.pk: course}, "now": now}
    fits = fits_after(outage.resource, changed, since=since, **supposed)
    return Outlook(sum((each.scenario for each in fits), scenario), fits)


def months_of(start_at: datetime, end_at: datetime) -> tuple[Month, ...]:
    return tuple(Month.of(start_at).through(Month.of(last_date(end_at))))


@dataclass(frozen=True)
class Split:
    course: Course | None
    """What takes effect at once. None if nothing is left of the outage."""
    correction: Correction | None = None
    """What waits, unsaved."""


def split(
    outage: Outage, asked: Course | None, *, now: datetime, was: Outage | None = None
) -> Split:
    """`was` is the record whose elapsed time is protected, if that is not the outage's own."""
    was, until = was or outage, elapsed_until(now)
    old = was.course
    asked = asked or old.where(Steps.constant(Decimal(0), *old.period))
    guarded = _guarded(was, until)
    if was == outage and _eases_charge(outage, asked, guarded, now=now):
        guarded = mask(_EVER, until)
    course = asked
    if lowered := old.where(guarded).beyond(asked):
        course = asked.at_least(old.where(lowered))
    course, recoded = _keeping_natures(course, was, until)
    if not (lowered or recoded):
        return Split(asked if asked.extent.highest_mw or not old.extent.highest_mw else None)
    course = course.trimmed() or course
    return Split(course, _correction(outage, course, asked, lowered, recoded, now=now))


def splits(outage: Outage, asked: Course, *, now: datetime) -> list[Split]:
    """Both guards on an edit, in turn. The last has the course that takes effect."""
    first = split(outage, asked, now=now)
    return [first, holding_excuse(outage, first.course or asked, now=now)]


def correction_quote(correction: Correction, *, now: datetime) -> Quote:
    """Its months as they stand, and if it were accepted."""
    outage = correction.outage
    scenario = outlook(outage, correction.applied_to(outage.course), since=_EVER, now=now).scenario
    months = months_of(correction.start_at, correction.end_at)
    return pricer_for([outage.resource]).quote(replace(scenario, months=months))


def _guarded(outage: Outage, until: datetime) -> Steps:
    """Where its MW count, and where they are excused but push another outage's onto RA."""
    elapsed = mask(_EVER, until)
    if outage.start_at >= until:
        return outage.curve.where(elapsed)
    period = outage.start_at, min(outage.end_at, until)
    beside = selectors.outages_in_effect(outage.resource, *period).exclude(pk=outage.pk)
    spans = [span for each in (outage, *beside) for span in raaim_treatment.unexcused(each).spans()]
    return Steps.total(spans, *period)


def _eases_charge(outage: Outage, asked: Course, guarded: Steps, *, now: datetime) -> bool:
    """Excused hours that are taken back become available ones, which make up for hours missed."""
    old, until = outage.course, elapsed_until(now)
    kept = mask(until, OPEN_END).over(*old.period).at_least(guarded.over(*old.period))
    trial = old.where(kept).at_least(asked.over(*old.period))
    if not (restored := old.beyond(trial)):
        return False
    scenario = replace(Scenario.restating(outage, trial, now), months=months_of(*restored.period))
    return pricer_for([outage.resource]).quote(scenario).added_usd < 0


def _keeping_natures(course: Course, was: Outage, until: datetime) -> tuple[Course, Steps | None]:
    """Elapsed time keeps its nature where the new one would excuse more. Returns where, too."""
    values, kept = values_on(Month.of(was.start_at).first_date), []
    by_nature = was.kind in COVERED_KINDS and was.link != Link.OVERRUN
    for start_at, end_at, nature in was.course.natures if by_nature else ():
        if start_at < until and raaim_treatment.excuses_more(
            course.nature_at(start_at), nature, values
        ):
            kept.append((start_at, min(end_at, until)))
            course = course.recoded(nature, mask(*kept[-1]))
    return course, mask(*period_of(kept)) if kept else None


def _correction(
    outage: Outage,
    course: Course,
    asked: Course,
    lowered: Steps | None,
    recoded: Steps | None,
    *,
    now: datetime,
) -> Correction:
    period = period_of(each.period for each in (lowered, recoded) if each)
    before, after = course.over(*period), asked.over(*period)
    return Correction(
        outage=outage,
        status=Status.SUBMITTED,
        received_at=now,
        start_at=period[0],
        end_at=period[1],
        curtailment_mw=lowered.highest_mw if lowered else Decimal(0),
        previous=before.lost,
        asked=after.lost,
        previous_charging=before.charging,
        asked_charging=before.charging and after.charging_lost,
        nature_of_work=asked.nature_of_work if recoded else "",
        is_late=bool(recoded) and now.replace(microsecond=0) > recode_due_at(outage),
    )


def recode_due_at(outage: Outage) -> datetime:
    values = values_on(day := market_date(outage.received_at))
    return last_second(add_business_days(day, values.whole("recode_business_days"), values))


def holding_excuse(outage: Outage, course: Course, *, now: datetime, is_new: bool = False) -> Split:
    """An excuse that is claimed for elapsed time waits if it would forgive MWh already missed.

    That takes hours in which the resource fell short some other way, as by making no offer.
    """
    added, until = course.extent if is_new else course.beyond(outage.course), elapsed_until(now)
    if outage.kind != Kind.FORCED or added is None or added.times[0] >= until:
        return Split(course)
    counts = raaim_treatment.unexcused(outage, course)
    excused = added.mapped(lambda mw, counts: Decimal(0) if counts else mw, counts)
    if not (claimed := excused.within(mask(_EVER, until))):
        return Split(course)
    if is_new:  # It is stored with the claim, so the scenario is without.
        other = course.where(mask(until, OPEN_END))
    else:
        other = course.where(mask(_EVER, until)).at_least(outage.course)
    scenario = replace(Scenario.restating(outage, other, now), months=months_of(*claimed.period))
    stored, supposed = pricer_for([outage.resource]).quote(scenario).unmet_mwh
    if stored >= supposed if is_new else supposed >= stored:
        return Split(course)
    held = course.recoded(UNACCEPTED, claimed)
    return Split(held, _correction(outage, held, course, None, claimed, now=now))
