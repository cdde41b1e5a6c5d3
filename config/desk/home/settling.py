"""What settlement asks of its staff, and of SCs."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from config.desk.home.items import MOST_OF_A_KIND, Item
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, SECOND, market_date, wall_clock
from outages.tariff.months import Month
from settlement.acquired import selectors as acquired
from settlement.acquired.deadlines import REMIND_AT_DAYS, next_deadline
from settlement.acquired.models import Status
from settlement.disputes.selectors import open_disputes, unsettled_disputes
from settlement.statements import selectors
from settlement.statements.issuing import schedule


def for_staff(actor: Actor, now: datetime) -> Iterator[Item]:
    for run in selectors.pending_runs():
        yield Item(f"{run.month.label} is being computed", "", run.get_absolute_url(), "Watch")
    yield from _months(now)
    for each in open_disputes(actor)[:MOST_OF_A_KIND]:
        yield Item(
            f"Answer the dispute of {each.subject}",
            each.grounds[:200],
            each.get_absolute_url(),
            "Answer",
        )
    for claim in acquired.claims_for(actor).filter(affidavits__status=Status.SUBMITTED):
        title = f"{acquired.waiting(claim)} awaits a decision"
        yield Item(title, "An Acquired Resource's exemption.", claim.get_absolute_url(), "Review")


def _months(now: datetime) -> Iterator[Item]:
    def item(month: Month, title: str, detail: str, url: str = "", action: str = "Start") -> Item:
        due = schedule.next_due(month, today=market_date(now)) if month.end_at <= now else None
        url = url or f"{reverse('run-new')}?month={month}"
        return Item(
            title,
            detail,
            url,
            action,
            wall_clock(due, 24) - SECOND if due else None,
            "Statement due",
        )

    for month in selectors.unsettled_months(now=now)[:MOST_OF_A_KIND]:
        yield item(month, f"Settle {month.label}", "The month is over, and has no draft.")
    busy, reopened = (
        {run.month for run in selectors.pending_runs()},
        selectors.runs_with_stale_opening(),
    )
    disputed = set(unsettled_disputes().values_list("run__month_date", flat=True))
    current = (
        selectors.current_runs().filter(is_forecast=False).select_related("statement", "freshness")
    )
    waiting_years = set()  # Months go in order, so only a year's first is listed.
    for run in current.order_by("month_date"):
        month, why = run.month, ""
        if run.is_stale and not run.freshness.is_inherited:
            why = " ".join(run.freshness.reasons)
        elif run in reopened:
            why = f"It opened with another amount than {(month - 1).label} now leaves."
        elif run.is_issued and run.month_date in disputed:
            why = "A dispute was accepted."
        if why and month not in busy:
            title = f"Recalculate {month.label}" if run.is_issued else f"Run {month.label} again"
            yield item(month, title, why)
        elif not run.is_issued and month not in busy and month.year not in waiting_years:
            what = "recalculation" if run.revises_id else "draft"
            yield item(
                month,
                f"Issue {month.label}",
                f"Its {what} is ready.",
                run.get_absolute_url(),
                "Review",
            )
        if why or not run.is_issued:
            waiting_years.add(month.year)
    if not selectors.forecast_of(this_month := Month.of(now)):
        detail = "SCs then see what the running month is likely to cost."
        yield item(this_month, f"Forecast {this_month.label}", detail)


def for_sc(actor: Actor, now: datetime) -> Iterator[Item]:
    for claim in acquired.claims_for(actor).filter(ended_at=None):
        if (deadline := next_deadline(claim, actor)) and deadline[1] <= now + max(
            REMIND_AT_DAYS
        ) * DAY:
            detail = "If that date passes, its Acquired Resource exemption ends for good."
            yield Item(
                deadline[0],
                detail,
                claim.get_absolute_url(),
                "Open",
                deadline[1] - SECOND,
                "Due by",
            )
