"""Actual starts and ends, which replace the scheduled ones, and the overruns that they reveal."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.checks import Check, enforce
from outages.platform.clock import market_date, time_text
from outages.platform.errors import Conflict
from outages.requests import selectors
from outages.requests.judging import lifecycle
from outages.requests.judging.lifecycle import Transition
from outages.requests.judging.proposals import filing_of
from outages.requests.models import IS_HISTORY, Kind, Link, Outage
from outages.requests.rules import Facts, reporting
from outages.requests.rules.kinds import TERMS
from outages.requests.rules.times import end_checks, start_checks
from outages.requests.services import corrections, saving
from outages.requests.services.announcements import announce
from outages.requests.services.filing import receipt
from outages.requests.services.locks import lock_outage, require_version
from outages.tariff.parameters import values_on


def _admit(transition: Transition, actor: Actor, outage: Outage, version: int | None) -> Outage:
    outage = require_version(transition.admit(actor, lock_outage(actor, outage)), version)
    if outage.load_id:
        raise Conflict.because("wrong_state", IS_HISTORY)
    return outage


def _timing_checks(
    outage: Outage, start_at: datetime, end_at: datetime, *, now: datetime
) -> list[Check]:
    values = values_on(market_date(now))
    since = reporting.first_difference(outage.curve, outage.scheduled.during(start_at, end_at))
    pmax_mw = reporting.size_of(outage.unit)
    checks = reporting.restatement_checks(since, pmax_mw=pmax_mw, now=now, values=values)
    if outage.kind == Kind.FORCED:
        checks += reporting.extension_checks(outage.end_at, end_at, now=now, values=values)
    return checks


@transaction.atomic
def report_start(
    *,
    actor: Actor,
    now: datetime,
    outage: Outage,
    start_at: datetime,
    reason: str = "",
    version: int | None = None,
) -> Outage:
    outage = _admit(lifecycle.START, actor, outage, version)
    enforce(start_checks(outage, start_at, now=now))
    checks = _timing_checks(outage, start_at, outage.end_at, now=now)
    changes = {"actual_start_at": start_at}
    return corrections.amend(
        outage, changes, lifecycle.START, reason=reason, checks=checks, actor=actor, now=now
    )


@transaction.atomic
def report_return(
    *,
    actor: Actor,
    now: datetime,
    outage: Outage,
    end_at: datetime,
    start_at: datetime | None = None,
    reason: str = "",
    version: int | None = None,
) -> Outage:
    """Time past an approved end is not this outage's: it goes to a linked forced outage."""
    outage = _admit(lifecycle.RETURN, actor, outage, version)
    checks = start_checks(outage, start_at, now=now) if start_at else []
    enforce(checks + end_checks(outage, start_at or outage.start_at, end_at, now=now))
    approved_end_at = end_at if TERMS[outage.kind].is_report else outage.scheduled.times[-1]
    successor, overrun = selectors.successor_of(outage), selectors.overrun_of(outage)
    if end_at > approved_end_at and successor and not overrun:
        message = f"From {time_text(approved_end_at)} it is {successor}. Report the return there."
        raise Conflict.because("wrong_state", message, field="end")

    own_end_at = min(end_at, approved_end_at)
    checks = _timing_checks(outage, start_at or outage.start_at, own_end_at, now=now)
    changes = {"actual_start_at": start_at or outage.actual_start_at, "actual_end_at": own_end_at}
    corrections.amend(
        outage, changes, lifecycle.RETURN, reason=reason, checks=checks, actor=actor, now=now
    )
    saving.drop_change(outage, f"{outage} has returned.", actor=actor, now=now)
    if end_at <= approved_end_at and overrun:
        _undo_overrun(outage, overrun, actor=actor, now=now)
    elif overrun:
        report_return(actor=actor, now=now, outage=overrun, end_at=end_at, reason=reason)
    elif end_at > approved_end_at:
        continue_as_forced(outage, end_at, actual_end_at=end_at, actor=actor, now=now)
    return outage


def _undo_overrun(outage: Outage, overrun: Outage, *, actor: Actor, now: datetime) -> None:
    checks = reporting.restatement_checks(
        overrun.start_at,
        pmax_mw=reporting.size_of(outage.unit),
        now=now,
        values=values_on(market_date(now)),
    )
    reason = f"{outage} returned in time, on {time_text(outage.end_at)}."
    corrections.take_back(overrun, reason=reason, checks=checks, actor=actor, now=now)


def continue_as_forced(
    outage: Outage, end_at: datetime, *, actor: Actor, now: datetime, **fields: Any
) -> Outage:
    """The overrun of a locked outage, from its approved end and at its last level."""
    values, start_at = values_on(market_date(now)), outage.scheduled.times[-1]
    filing = replace(
        filing_of(outage),
        kind=Kind.FORCED,
        start_at=start_at,
        end_at=end_at,
        curtailment_mw=outage.scheduled.levels_mw[-1],
        steps=(),
        replacements=(),
        mrid=None,
        earlier_charging=None,
        immediate_repair=False,
        follows=outage,
        link=Link.OVERRUN,
    )
    checks = reporting.forced_window(
        filing, now, values, Facts(pmax_mw=reporting.size_of(outage.unit))
    )
    checks += reporting.extension_checks(start_at, end_at, now=now, values=values)
    overrun = saving.create(
        filing,
        action="filed",
        resource=outage.resource,
        checks=checks,
        actor=actor,
        now=now,
        **receipt(filing, checks, now=now) | fields,
    )
    advice = "It counts against availability. Report the return on either outage."
    announce(
        overrun,
        f"is the overrun of outage {outage.pk}",
        "" if fields else advice,
        to_coordinators=True,
        actor=actor,
        now=now,
    )
    return overrun
