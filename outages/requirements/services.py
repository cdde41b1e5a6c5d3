from datetime import datetime
from decimal import Decimal

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, Role
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict
from outages.platform.files.models import LOAD_LOCK
from outages.requirements.models import Requirement
from outages.tariff.months import Month

KEEPERS = (Role.COORDINATOR, Role.ADMIN)


@transaction.atomic
def set_requirement(
    *,
    actor: Actor,
    now: datetime,
    month: Month,
    peak_demand_mw: Decimal,
    lse: Organisation | None = None,
    reserve_margin_pct: Decimal | None = None,
    reason: str = "",
) -> Requirement:
    """Add the row for a month and LSE, or replace its figures."""
    actor.require(*KEEPERS)
    lock_name(LOAD_LOCK)  # A load could be adding the same row.
    figures = {"peak_demand_mw": peak_demand_mw, "reserve_margin_pct": reserve_margin_pct}
    if stored := Requirement.objects.filter(month_date=month.first_date, lse=lse).first():
        return trail.update(stored, figures, reason=reason, actor=actor, now=now)
    added = Requirement(month_date=month.first_date, lse=lse, **figures)
    return trail.create(added, reason=reason, actor=actor, now=now)


@transaction.atomic
def remove_requirement(*, actor: Actor, now: datetime, requirement: Requirement) -> None:
    actor.require(*KEEPERS)
    lock_name(LOAD_LOCK)
    stored = Requirement.objects.filter(pk=requirement.pk).first()
    if stored is None:
        raise Conflict.because("wrong_state", "This requirement is already removed.")
    trail.record(stored, "removed", before=trail.snapshot(stored), actor=actor, now=now)
    stored.delete()
