"""What the passing of time does to outages. Each step is safe to repeat, even at once."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from django.db import transaction
from django.db.models import QuerySet

from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.audit import trail
from outages.platform.clock import MINUTE, OPEN_END, market_date
from outages.requests import selectors
from outages.requests.capacity import ra_to_cover
from outages.requests.judging import assessment, lifecycle, proposals
from outages.requests.judging.proposal_effects import impact_of
from outages.requests.models import WAITING, Change, Outage, Status
from outages.requests.rules.kinds import REPORT_KINDS
from outages.requests.services import saving
from outages.requests.services.actuals import continue_as_forced
from outages.requests.services.announcements import announce, announce_status
from outages.requests.services.locks import lock_change, lock_outage, lock_with_replacements
from outages.tariff.parameters import values_on


def follow_clock(*, now: datetime) -> None:
    """Move reports through their period, lapse the undecided, and find overruns and conditions."""
    reports, requests = (
        Outage.objects.filter(kind__in=REPORT_KINDS),
        Outage.objects.exclude(kind__in=REPORT_KINDS),
    )
    for transition, due in (
        (lifecycle.END, reports.filter(end_at__lte=now)),
        (lifecycle.BEGIN, reports.filter(start_at__lte=now)),
    ):
        move = partial(transition.apply, actor=SCHEDULER, now=now)
        _for_each(due.filter(status__in=transition.sources), move)
    _for_each(requests.filter(status__in=WAITING, start_at__lte=now), partial(_lapse, now=now))
    _lapse_changes(now)
    _for_each(requests.filter(status=Status.OUT, end_at__lte=now), partial(_overrun, now=now))
    conditional = requests.filter(
        status__in=(Status.APPROVED, Status.OUT), condition_due_at__lte=now
    ).exclude(ra_to_cover.has_duty())
    _for_each(conditional, partial(_test_condition, now=now), lock_with_replacements)


def _for_each(
    due: QuerySet[Outage],
    act: Callable[[Outage], object],
    lock: Callable[[Actor, Outage], Outage] = lock_outage,
) -> None:
    for outage in due.only("resource").order_by("pk"):
        with transaction.atomic():
            outage = lock(SCHEDULER, outage)
            if due.filter(pk=outage.pk).exists():
                act(outage)


def _lapse(request: Outage | Change, *, now: datetime) -> None:
    lifecycle.LAPSE.apply(request, actor=SCHEDULER, now=now)
    note = "It was not decided before its start, so it is not approved."
    announce_status(request, note, to_coordinators=True, actor=SCHEDULER, now=now)
    if isinstance(request, Outage):
        saving.let_go(request, actor=SCHEDULER, now=now)


def _lapse_changes(now: datetime) -> None:
    due = selectors.waiting_changes(SCHEDULER).filter(start_at__lte=now)
    for change in due.select_related(None):
        with transaction.atomic():
            change = lock_change(SCHEDULER, change)
            if change.status in WAITING:
                _lapse(change, now=now)


def _overrun(outage: Outage, *, now: datetime) -> None:
    """The SC has as long to report a return as to report a forced outage. Then it is one."""
    grace = values_on(market_date(now)).whole("forced_report_minutes") * MINUTE
    successor = selectors.successor_of(outage)
    if successor is None:
        if now <= outage.end_at + grace:
            return
        successor = continue_as_forced(outage, OPEN_END, actor=SCHEDULER, now=now)
    reason = f"It continues as {successor}."
    lifecycle.END.apply(outage, reason=reason, actor=SCHEDULER, now=now)
    saving.drop_change(outage, f"{outage} has reached its end.", actor=SCHEDULER, now=now)


def _test_condition(outage: Outage, *, now: datetime) -> None:
    """At a showing, a conditional approval has its substitute or is denied."""
    filing = proposals.filing_of(outage)
    impact = impact_of(proposals.standing_proposal(outage, filing, now=now), now=now)
    checks = [*impact.checks, *assessment.confirmation_checks(outage)]
    fault = " ".join(check.message for check in checks if check.blocks)
    if fault and outage.start_at > now:
        saving.void(
            outage,
            lifecycle.REFUSE,
            reason=f"Its approval was conditional on a substitute at the showing. {fault}",
            changes={"condition_due_at": None, "decided_at": now, "decided_by": None},
            checks=checks,
            actor=SCHEDULER,
            now=now,
        )
        return
    trail.update(
        outage,
        {"condition_due_at": assessment.condition_due_at(filing, now=now)},
        action="condition_missed" if fault else "condition_met",
        checks=checks,
        actor=SCHEDULER,
        now=now,
    )
    if all(check.code == "replaced" for check in impact.checks if check.blocks):
        saving.commit_replacement(outage, impact, actor=SCHEDULER, now=now)
    if fault:
        event, note = (
            "lacks a substitute",
            "It has begun, so it stands. What is not replaced counts.",
        )
        announce(outage, event, fault, note, to_coordinators=True, actor=SCHEDULER, now=now)
    else:
        announce(outage, "has met its condition at the showing", actor=SCHEDULER, now=now)
