"""Finds each deficiency, tells those who can cure it, and follows it to the close."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from django.db import transaction
from django.dispatch import Signal
from django.urls import reverse

from outages.plans import selectors
from outages.plans.compliance import Finding
from outages.plans.models import PLANS_LOCK, Cure, Deficiency, Shortfall, Showing
from outages.plans.periods import Period, coming_periods, timetable_of
from outages.plans.reading import evaluations
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, Severity
from outages.platform.clock import DAY, date_text, market_date
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import count_text

showing_closed = Signal()
"""Sent with `showing`, `evaluations` and `now`, in each review from the close on."""

UNRESOLVED, MOST_TOLD, REMIND_AT_DAYS = (Cure.OPEN, Cure.UNCURED), 10, 3


def watch_showings(*, now: datetime) -> None:
    """A showing begins by itself only while there is time to cure, and an LSE to test."""
    begun = [each.period for each in Showing.objects.filter(closed_at=None)]
    for period in dict.fromkeys([*begun, *(coming_periods(now) if selectors.scs_by_lse() else ())]):
        dates = timetable_of(period)
        if period in begun or dates.due_at <= now < dates.closes_at:
            evaluate_showing(actor=SCHEDULER, now=now, period=period)


@transaction.atomic
def evaluate_showing(*, actor: Actor, now: datetime, period: Period) -> Showing:
    actor.require(Role.COORDINATOR)
    lock_name(PLANS_LOCK)
    if not (showing := selectors.showing_of(period)):
        if now < (dates := timetable_of(period)).due_at:
            message = f"Plans for {period.label} are not due until {date_text(dates.due_date)}."
            raise Conflict.because("wrong_state", message)
        showing = trail.create(Showing(**period.fields), action="begun", actor=actor, now=now)
    _review(showing, now)
    return showing


def review_if_begun(period: Period, *, now: datetime) -> None:
    """For a caller that holds the lock."""
    if showing := selectors.showing_of(period):
        _review(showing, now)


def _key(each: Deficiency | Finding) -> tuple[object, ...]:
    return each.lse, each.kind, each.tac_area, each.resource


def _review(showing: Showing, now: datetime) -> None:
    dates, months = timetable_of(showing.period), evaluations(showing.period, now=now)
    is_closed = now >= dates.closes_at
    found = {(m.month.first_date, *_key(each)): each for m in months for each in m.findings}
    rows = showing.deficiencies.select_related("lse", "resource").order_by("pk")
    stored = {(row.month_date, *_key(row)): row for row in rows}
    news: list[Deficiency] = []
    for key in stored | found:
        row, finding = stored.get(key), found.get(key)
        if finding:
            row = row or _new_row(showing, key[0], finding, now)
            news += _restate(row, finding, Cure.UNCURED if is_closed else Cure.OPEN, now)
        elif row and row.status in UNRESOLVED:
            status = Cure.SETTLED if is_closed and row.kind == Shortfall.MISMATCH else Cure.CURED
            news.append(
                trail.update(row, {"status": status}, action=status, actor=SCHEDULER, now=now)
            )
    _announce(showing, news, "", now)
    if dates.closes_at - REMIND_AT_DAYS * DAY <= now < dates.closes_at:
        waiting = [row for row in stored.values() if row.status == Cure.OPEN and row not in news]
        _announce(showing, waiting, "reminder", now)
    if is_closed:
        if not showing.closed_at:
            trail.update(showing, {"closed_at": now}, action="closed", actor=SCHEDULER, now=now)
        showing_closed.send(Showing, showing=showing, evaluations=months, now=now)


def _new_row(showing: Showing, month_date: object, finding: Finding, now: datetime) -> Deficiency:
    names = ("lse", "kind", "tac_area", "resource")
    facts = dict(zip(names, _key(finding), strict=True), month_date=month_date)
    return Deficiency(showing=showing, noticed_at=now, **facts)


def _restate(row: Deficiency, finding: Finding, status: str, now: datetime) -> Iterator[Deficiency]:
    """Yields it if there is something to tell. An excuse lapses if the deficiency grows."""
    if row.status == Cure.EXCUSED and finding.mw <= row.mw:
        return
    changes = {"mw": finding.mw, "explanation": finding.explanation, "status": status}
    is_news = (row.status, row.mw) != (status, finding.mw)
    if row.pk:
        action = "restated" if row.status == status else status.replace(Cure.OPEN, "reopened")
        trail.update(row, changes, action=action, actor=SCHEDULER, now=now)
    else:
        vars(row).update(changes)
        trail.create(row, action="noticed", checks=[_check_notice(row)], actor=SCHEDULER, now=now)
    if is_news:
        yield row


def _check_notice(row: Deficiency) -> Check:
    due_date = timetable_of(row.showing.period).notice_date
    return Check(
        code="notice",
        section="40.7(a)",
        passed=market_date(row.noticed_at) <= due_date,
        severity=Severity.FLAG,
        message=f"Notice is due by {date_text(due_date)}.",
    )


def _announce(showing: Showing, rows: list[Deficiency], key: str, now: datetime) -> None:
    """One notice for each SC and regulator, however many rows concern it.

    A mismatch is for the two SCs alone to settle (40.7(a)).
    """
    told, scs = defaultdict(list), selectors.scs_by_lse()
    regulators = {pk: selectors.regulator_audiences(pk) for pk in {row.lse_id for row in rows}}
    for row in rows:
        seller_id = row.resource.on(row.month_date).sc_id if row.resource else None
        for sc_id in {scs.get(row.lse_id), seller_id} - {None}:
            told[sc_audience(sc_id)].append(row)
        for audience in regulators[row.lse_id] if row.kind != Shortfall.MISMATCH else ():
            told[audience].append(row)
    period, last_day = showing.period, date_text(timetable_of(showing.period).correction_date)
    for audience, own in told.items():
        to_cure = sum(row.status == Cure.OPEN for row in own)
        title = (
            f"{count_text(to_cure, 'finding')} to cure by {last_day}" if to_cure else "an update"
        )
        lines = [
            f"{row}: {row.get_status_display().lower()}. "
            + row.explanation * (row.status in UNRESOLVED)
            for row in own[:MOST_TOLD]
        ]
        tell(
            audience,
            title=f"{'Reminder: plans' if key else 'Plans'} for {period.label}: {title}",
            body="\n".join([*map(str.strip, lines), *["And more."] * (len(own) > MOST_TOLD)]),
            url=reverse("showing", args=[period]),
            key=key and f"showing:{showing.pk}:{audience.removeprefix('sc:')}:{key}",
            actor=SCHEDULER,
            now=now,
        )


@transaction.atomic
def excuse_deficiency(
    *, actor: Actor, now: datetime, deficiency: Deficiency, reason: str = ""
) -> Deficiency:
    """The LSE's regulator has found that there is none (40.7(a)(ii))."""
    actor.require(Role.COORDINATOR)
    lock_name(PLANS_LOCK)
    row = selectors.deficiencies_for(actor).get(pk=deficiency.pk)
    if row.status not in UNRESOLVED or row.kind == Shortfall.MISMATCH:
        raise Conflict.because("wrong_state", f"{row} cannot be excused now.")
    if not reason.strip():
        message = "Name the regulator's determination."
        raise RuleBroken.because("reason_required", message, field="reason")
    changes = {"status": Cure.EXCUSED}
    trail.update(row, changes, action="excused", reason=reason, actor=actor, now=now)
    _announce(row.showing, [row], "", now)
    if row.showing.closed_at:
        _review(row.showing, now)
    return row
