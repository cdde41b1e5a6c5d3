from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.areas import area_name
from outages.fleet.models import Exemption, Resource
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.database import lock_name, validate
from outages.platform.errors import Conflict
from outages.platform.files.models import LOAD_LOCK

EDITABLE = (
    "name",
    "sc",
    "technology",
    "pmax_mw",
    "pmin_mw",
    "startup_minutes",
    "local_area",
    "bus",
    "non_resource_specific",
    "scheduling_point",
    "ramp_mw_per_minute",
    "storage_mwh",
    "flexible_category",
    "use_limited",
    "rated_by_output",
    "contract_hours",
)


def _spelled(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: area_name(v) if name == "local_area" else v for name, v in fields.items()}


@transaction.atomic
def create_resource(*, actor: Actor, now: datetime, code: str, **details: Any) -> Resource:
    """`details` are the EDITABLE fields."""
    actor.require(Role.ADMIN)
    lock_name(LOAD_LOCK)  # A load could be adding the same ID.
    return trail.create(Resource(code=code, **_spelled(details)), actor=actor, now=now)


@transaction.atomic
def update_resource(
    *, actor: Actor, now: datetime, resource: Resource, changes: Mapping[str, Any]
) -> Resource:
    actor.require(Role.ADMIN)
    resource = ledger.lock_resources([resource.pk])[resource.pk]
    return trail.update(resource, _spelled(changes), allowed=EDITABLE, actor=actor, now=now)


@transaction.atomic
def grant_exemption(
    *,
    actor: Actor,
    now: datetime,
    resource: Resource,
    ground: str,
    start_date: date,
    end_date: date,
    mw: Decimal | None = None,
) -> Exemption:
    actor.require(Role.ADMIN)
    ledger.lock_resources([resource.pk])
    exemption = Exemption(
        resource=resource, ground=ground, start_date=start_date, end_date=end_date, mw=mw
    )
    validate(exemption)
    exemption.save()
    trail.record(
        resource, "exemption_granted", after={"exemption": exemption}, actor=actor, now=now
    )
    return exemption


@transaction.atomic
def remove_exemption(*, actor: Actor, now: datetime, exemption: Exemption) -> None:
    actor.require(Role.ADMIN)
    ledger.lock_resources([exemption.resource_id])
    deleted, _ = Exemption.objects.filter(pk=exemption.pk).delete()
    if not deleted:
        raise Conflict.because("wrong_state", "This exemption is already removed.")
    before = {"exemption": exemption}
    trail.record(exemption.resource, "exemption_removed", before=before, actor=actor, now=now)
