"""What needs each role now, soonest deadline first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role, User
from outages.platform.accounts.selectors import scs_for
from outages.platform.audit.selectors import entries_for
from outages.platform.checks import Check
from outages.platform.clock import DAY, date_text, market_date, time_text
from outages.platform.units import count_text, mw_text
from outages.requests import selectors as outages
from outages.requests.models import Kind, Status
from outages.requests.rules import earliest_approval_date
from outages.tariff.months import Month
from outages.tariff.parameters import catalogue, values_on
from settlement.statements import selectors as settlement
from substitution import selectors as substitutions

MOST_OF_A_KIND = 20
COVER_HORIZON = 14 * DAY


@dataclass(frozen=True)
class Item:
    title: str
    detail: str
    url: str
    action: str
    due_at: datetime | None = None
    due_means: str = ""


def worklist(actor: Actor, now: datetime) -> list[Item]:
    items = _BY_ROLE[actor.role](actor, now)
    return sorted(items, key=lambda item: (item.due_at is None, item.due_at or now))


def _for_sc(actor: Actor, now: datetime) -> Iterator[Item]:
    ongoing = outages.outages_for(actor).filter(end_at__gt=now)
    near = ongoing.filter(kind=Kind.FORCED, start_at__lt=now + COVER_HORIZON)
    for exposure in sorted(substitutions.exposures(near, now=now), key=lambda each: -each.mw):
        outage = exposure.outage
        if exposure.counts and not exposure.has_request:
            yield Item(
                f"Cover {mw_text(exposure.mw)} of RA on {outage.resource}",
                f"{outage.nature_label} until {time_text(outage.end_at)}. "
                "It counts against availability until covered.",
                reverse("substitution-new", args=[outage.pk]),
                "Add cover",
                exposure.start_at,
                "Cover can start",
            )
    for outage in ongoing.filter(status__in=(Status.DENIED, Status.LAPSED))[:MOST_OF_A_KIND]:
        yield Item(
            f"Maintenance on {outage.resource} is {outage.status}",
            outage.reason or "The resource must stay available. You can file for other dates.",
            outage.get_absolute_url(),
            "Open",
            outage.start_at,
            "Was to start",
        )


def _for_coordinator(actor: Actor, now: datetime) -> Iterator[Item]:
    values = values_on(market_date(now))
    for each in substitutions.waiting_substitutions(actor).order_by("start_at")[:MOST_OF_A_KIND]:
        yield Item(
            f"{mw_text(each.total_mw)} of cover for {each.outage.resource}",
            f"{each.get_market_display()} substitution from {each.outage.resource.sc.name}.",
            each.get_absolute_url(),
            "Review",
            each.start_at,
            "Cover starts",
        )
    for outage in outages.waiting_outages(actor).order_by("start_at")[:MOST_OF_A_KIND]:
        from_date = earliest_approval_date(outage.start_at, values)
        early = f" Approval opens on {date_text(from_date)}." if values.day < from_date else ""
        yield Item(
            f"{mw_text(outage.curtailment_mw)} of maintenance on {outage.resource}",
            f"Without replacement, from {outage.resource.sc.name}.{early}",
            outage.get_absolute_url(),
            "Review",
            outage.start_at,
            "Lapses",
        )


def _for_settlement(actor: Actor, now: datetime) -> Iterator[Item]:
    def start(month: Month, title: str, detail: str) -> Item:
        return Item(title, detail, f"{reverse('run-new')}?month={month}", "Start")

    for run in settlement.pending_runs():
        yield Item(f"{run.month.label} is being computed", "", run.get_absolute_url(), "Watch")
    for month in settlement.unsettled_months(now=now)[:MOST_OF_A_KIND]:
        yield start(month, f"Settle {month.label}", "The month is over, and has no draft.")
    for run in settlement.runs_with_stale_opening():
        detail = f"It opened with another amount than {(run.month - 1).label} now leaves."
        yield start(run.month, f"Run {run.month.label} again", detail)
    this_month = Month.of(now)
    if not settlement.current_runs().filter(month_date=this_month.first_date).exists():
        detail = "SCs then see what the running month is likely to cost."
        yield start(this_month, f"Forecast {this_month.label}", detail)


def _for_auditor(actor: Actor, now: datetime) -> Iterator[Item]:
    for entry in entries_for(actor).filter(flagged=True, at__gte=now - 30 * DAY)[:MOST_OF_A_KIND]:
        flags = " ".join(each["message"] for each in entry.checks if Check(**each).flags)
        yield Item(
            f"{entry.record_label}: {entry.action} by {entry.actor}",
            f"{time_text(entry.at)}. {flags}",
            entry.get_absolute_url(),
            "Inspect",
        )


def _for_admin(actor: Actor, now: datetime) -> Iterator[Item]:
    if not Resource.objects.exists():
        detail = "Add them one by one, or with ./run load resources FILE."
        yield Item("Register the fleet's resources", detail, reverse("resource-new"), "Add")
    active = User.objects.filter(is_active=True)
    for role in (Role.COORDINATOR, Role.SETTLEMENT):
        if not active.filter(role=role).exists():
            url = f"{reverse('user-new')}?role={role}"
            yield Item(
                f"Nobody has the {role.label.lower()} role",
                "Its work cannot be done.",
                url,
                "Add user",
            )
    unstaffed = scs_for(actor).exclude(Exists(active.filter(organisation=OuterRef("pk"))))
    for sc in unstaffed[:MOST_OF_A_KIND]:
        url = f"{reverse('user-new')}?role=sc&organisation={sc.pk}"
        yield Item(f"{sc.name} has no active user", "Nobody can file its outages.", url, "Add user")
    values = values_on(market_date(now))
    if assumed := [catalogue()[name].label for name in values.in_force if values.is_assumed(name)]:
        title = f"Check {count_text(len(assumed), 'assumed market value')}"
        yield Item(title, "; ".join(assumed) + ".", reverse("parameter-list"), "Review")


_BY_ROLE: dict[str, Callable[[Actor, datetime], Iterator[Item]]] = {
    Role.SC: _for_sc,
    Role.COORDINATOR: _for_coordinator,
    Role.SETTLEMENT: _for_settlement,
    Role.AUDITOR: _for_auditor,
    Role.ADMIN: _for_admin,
}
