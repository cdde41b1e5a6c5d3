"""Keeps a forecast of the running month. It decides nothing, so it is not audited or kept long."""

from datetime import datetime

from django.db import transaction

from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import last_entry_id
from outages.platform.clock import DAY
from outages.platform.database import lock_name
from outages.platform.errors import Refusal
from outages.tariff.months import Month
from settlement.statements import selectors
from settlement.statements.computing import amounts, month_inputs
from settlement.statements.issuing import drafting, freshness
from settlement.statements.issuing.storing import PARTS, store
from settlement.statements.models import STATEMENTS_LOCK, Freshness, Pool, Run

KEPT_FOR = DAY
"""So that a page that someone has open goes on working after a refresh."""


def is_behind(run: Run) -> bool:
    """Whether anything has been recorded since it was last checked."""
    checked = Freshness.objects.filter(run=run).values_list("checked_entry", flat=True).first()
    if checked is None:
        return Entry.objects.filter(at__gt=run.finished_at).exists()
    return bool(checked != last_entry_id())


def refresh_forecast(*, now: datetime) -> None:
    """Last month keeps its forecast up to date too, until it has a draft."""
    before = selectors.forecast_of(Month.of(now) - 1)
    if before and before.is_forecast:
        _refresh(before.month, now)
    _refresh(Month.of(now), now)


def _refresh(month: Month, now: datetime) -> None:
    current, head = selectors.forecast_of(month), last_entry_id()
    if current and Freshness.objects.filter(run=current, checked_entry=head).update(checked_at=now):
        return
    try:
        rules = amounts.choose_rules(month)
        run = Run(month_date=month.first_date, rules=rules, is_forecast=True, is_automatic=True)
        found = month_inputs.on_file(run)
    except Refusal:  # Such as an scp month with no standard. Staff can start one by hand.
        return
    if not (found.units or current):
        return
    result = amounts.compute(run, found)
    is_same = current and month_inputs.kept_units(current) == found.units
    if current and is_same and not freshness.mismatches(current, result):
        run = current
    result = result if run.pk else drafting.complete(result, found)
    with transaction.atomic():
        lock_name(STATEMENTS_LOCK)
        if selectors.forecast_of(month) != current:  # Another worker was quicker.
            return
        if not run.pk:
            run.requested_at = now
            store(run, result, now=now)
        checked = {"checked_entry": head, "checked_at": now}
        Freshness.objects.update_or_create(run=run, defaults=checked)
        _prune(now)


def _prune(now: datetime) -> None:
    built_on = Pool.objects.exclude(opened_from=None).values("opened_from__run")
    automatic = Run.objects.filter(is_automatic=True).exclude(pk__in=built_on)
    for run in automatic.exclude(pk__in=selectors.current_runs()):
        later = Run.objects.filter(month_date=run.month_date, finished_at__gt=run.finished_at)
        if later.filter(finished_at__lt=now - KEPT_FOR).exists():
            for model in (Freshness, *PARTS[::-1], Pool):
                model.objects.filter(run=run).delete()
            run.delete()
