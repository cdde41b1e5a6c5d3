from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.accounts.models import Organisation, Role
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.files.models import LOAD_LOCK
from settlement.yearend.models import LoadShare

KEEPERS = (Role.SETTLEMENT, Role.ADMIN)


def shares_for(actor: Actor) -> QuerySet[LoadShare]:
    actor.require(*STAFF)
    return LoadShare.objects.select_related("lse")


@transaction.atomic
def set_share(
    *,
    actor: Actor,
    now: datetime,
    year: int,
    lse: Organisation,
    load_mwh: Decimal,
    flexible_obligation_mw: Decimal | None = None,
    reason: str = "",
) -> LoadShare:
    """Add an LSE's year, or replace its figures. Figures of 0 take it out of the share-out."""
    actor.require(*KEEPERS)
    lock_name(LOAD_LOCK)  # A load could be adding the same row.
    figures = {"load_mwh": load_mwh}
    if flexible_obligation_mw is not None:
        figures["flexible_obligation_mw"] = flexible_obligation_mw
    if row := LoadShare.objects.filter(year=year, lse=lse).first():
        return trail.update(row, figures, reason=reason, actor=actor, now=now)
    return trail.create(
        LoadShare(year=year, lse=lse, **figures), reason=reason, actor=actor, now=now
    )
