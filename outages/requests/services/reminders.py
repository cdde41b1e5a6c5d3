"""Notices of deadlines that approach or have passed. Each has a key, so it is sent once."""

from datetime import datetime

from django.db.models import QuerySet

from outages.platform.accounts.actors import SCHEDULER
from outages.platform.clock import (
    DAY,
    HOUR,
    MINUTE,
    date_text,
    last_date,
    market_date,
    time_text,
)
from outages.platform.notices.services import tell, was_told
from outages.requests import selectors
from outages.requests.capacity import ra_to_cover
from outages.requests.judging import assessment, duties, proposals
from outages.requests.judging.proposal_effects import impact_of
from outages.requests.models import Change, Duty, Kind, Outage, Status
from outages.requests.rules.kinds import REPORT_KINDS
from outages.requests.services.announcements import COORDINATORS, announce, summary
from outages.tariff.parameters import Values, values_on

DECISION_WARNING, DRAFT_WARNING, CONDITION_WARNING = DAY, 2 * DAY, 7 * DAY
EXTENSION_WARNING = 2 * HOUR
_LAST_WARNING = 18 * HOUR
"""Before a deadline at the morning's assessment, this is still in the working day."""


def send_reminders(*, now: datetime) -> None:
    values = values_on(market_date(now))
    for remind in (_decisions, _late_starts, _returns, _forced_ends, _conditions, _duties, _drafts):
        remind(now, values)


def _key(event: str, request: Outage | Change, deadline: datetime) -> str:
    """A deadline that moves is a new one."""
    return f"{event}:{request._meta.model_name}:{request.pk}:{int(deadline.timestamp())}"


def _filed() -> QuerySet[Outage]:
    return selectors.outages_for(SCHEDULER).filter(load=None)


def _decisions(now: datetime, values: Values) -> None:
    soon = selectors.waiting_outages(SCHEDULER).filter(start_at__lte=now + DECISION_WARNING)
    waiting: list[Outage | Change] = [*soon, *selectors.waiting_changes(SCHEDULER)]
    for request in waiting:
        due_at = selectors.decide_by_at(request, now=now)
        if now < due_at <= now + DECISION_WARNING:
            tell(
                COORDINATORS,
                title=f"{request} needs a decision by {time_text(due_at)}",
                body=summary(request),
                url=request.get_absolute_url(),
                key=_key("undecided", request, due_at),
                actor=SCHEDULER,
                now=now,
            )


def _late_starts(now: datetime, values: Values) -> None:
    for outage in selectors.late_starts(SCHEDULER, now=now):
        announce(
            outage,
            "has not been reported as started",
            "Report its actual start, or ask for other dates. Until then its schedule holds.",
            to_coordinators=True,
            key=_key("late-start", outage, outage.start_at),
            actor=SCHEDULER,
            now=now,
        )


def _returns(now: datetime, values: Values) -> None:
    grace = values.whole("forced_report_minutes") * MINUTE
    due = _filed().filter(status=Status.OUT, end_at__lte=now).exclude(kind__in=REPORT_KINDS)
    for outage in due:
        if not selectors.successor_of(outage):
            announce(
                outage,
                "is due back",
                f"Report its return by {time_text(outage.end_at + grace)}, or it continues as a "
                "forced outage that counts.",
                key=_key("due-back", outage, outage.end_at),
                actor=SCHEDULER,
                now=now,
            )


def _forced_ends(now: datetime, values: Values) -> None:
    """In time to extend it without a flag. One filed at shorter range needs no reminder."""
    warning = values.whole("review_extension_hours") * HOUR + EXTENSION_WARNING
    ending = _filed().filter(
        kind=Kind.FORCED, status=Status.OUT, end_at__gt=now, end_at__lte=now + warning
    )
    for outage in ending:
        if outage.received_at < outage.end_at - warning:
            announce(
                outage,
                f"is taken to end on {time_text(outage.end_at)}",
                "If the unit will still be out then, extend it now.",
                key=_key("ending", outage, outage.end_at),
                actor=SCHEDULER,
                now=now,
            )


def _conditions(now: datetime, values: Values) -> None:
    near = _filed().filter(
        status__in=(Status.APPROVED, Status.OUT),
        condition_due_at__gt=now,
        condition_due_at__lte=now + CONDITION_WARNING,
    )
    for outage in near.exclude(ra_to_cover.has_duty()):
        due_at, filing = outage.condition_due_at, proposals.filing_of(outage)
        impact = impact_of(proposals.standing_proposal(outage, filing, now=due_at), now=due_at)
        if faults := [check.message for check in impact.checks if check.blocks]:
            announce(
                outage,
                f"needs its substitute by {date_text(last_date(due_at))}",
                *faults,
                key=_key("condition", outage, due_at),
                actor=SCHEDULER,
                now=now,
            )


def _duties(now: datetime, values: Values) -> None:
    """A week ahead, at the run that first sees it, and on its last afternoon."""
    near = Duty.objects.filter(
        status=Duty.Status.OPEN, due_at__gt=now, due_at__lte=now + CONDITION_WARNING
    )
    for duty in near.select_related("outage__resource"):
        moments = duty.due_at - CONDITION_WARNING, duty.assessed_at, duty.due_at - _LAST_WARNING
        if not (at := max((each for each in moments if duty.arose_at < each <= now), default=None)):
            continue
        outage, key = duty.outage, f"duty:{duty.pk}:{int(at.timestamp())}"
        for each in () if was_told(key) else duties.deadlines_of(duties.owed_by(outage), [duty]):
            what = "its MW on RA stated" if duty.is_statement else "its substitutes"
            announce(
                outage,
                f"needs {what} by {time_text(duty.due_at)}",
                each.warning(outage.start_at),
                key=key,
                actor=SCHEDULER,
                now=now,
            )


def _drafts(now: datetime, values: Values) -> None:
    drafts = _filed().filter(status=Status.DRAFT, start_at__gt=now).exclude(kind__in=REPORT_KINDS)
    for outage in drafts:
        last_at = assessment.last_filing_at(outage, now=now)
        if last_at and now <= last_at <= now + DRAFT_WARNING:
            announce(
                outage,
                f"is still a draft, and must be filed by {time_text(last_at)}",
                key=_key("draft", outage, last_at),
                actor=SCHEDULER,
                now=now,
            )
