from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from outages.fleet import ledger, versions
from outages.fleet.areas import area_name
from outages.fleet.models import TRAITS, Exemption, Resource
from outages.fleet.versions import Version
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.clock import date_text
from outages.platform.database import lock_name, validate
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.files.models import LOAD_LOCK

EDITABLE = ("name", *TRAITS)


def _spelled(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: area_name(v) if name == "local_area" else v for name, v in fields.items()}


@transaction.atomic
def create_resource(*, actor: Actor, now: datetime, code: str, **details: Any) -> Resource:
    """`details` are the EDITABLE fields, and any `effective_date`."""
    actor.require(Role.ADMIN)
    lock_name(LOAD_LOCK)  # A load could be adding the same ID.
    resource = Resource(code=code, **_spelled(details))
    validate(resource)
    _require_sound(versions.stated(resource))
    return trail.create(resource, actor=actor, now=now)


@transaction.atomic
def update_resource(
    *,
    actor: Actor,
    now: datetime,
    resource: Resource,
    changes: Mapping[str, Any],
    effective_date: date | None = None,
    corrects_date: date | None = None,
) -> Resource:
    """The changes hold from `effective_date`, or correct the version of `corrects_date`.

    With neither, they correct the latest version. Returns the version that they went into.
    """
    resource = _admit(actor, resource)
    if unknown := next((name for name in changes if name not in EDITABLE), None):
        raise RuleBroken.because("read_only", f"{unknown} cannot be changed.", field=unknown)
    if effective_date and corrects_date:
        message = "Give a date from which it holds, or a date whose version it corrects: not both."
        raise RuleBroken.because("invalid", message, field="corrects_date")
    traits, old = _spelled(changes), versions.stated(resource)
    name, day = traits.pop("name", resource.name), effective_date or corrects_date or date.max
    position = versions.position_on(old, day)
    traits = {key: value for key, value in traits.items() if value != old[position][key]}
    if effective_date and traits:
        new = versions.carried_on(old, effective_date, traits)
    else:
        new = versions.corrected(old, position, traits)
    _restate(resource, new, name=name, action="updated", actor=actor, now=now)
    return resource.on(day)


@transaction.atomic
def remove_version(
    *, actor: Actor, now: datetime, resource: Resource, effective_date: date
) -> Resource:
    """For one that was dated in error. The version before it then holds in its place."""
    resource = _admit(actor, resource)
    old = versions.stated(resource)
    kept = [each for each in old if each[versions.DATE] != effective_date]
    if kept == old:
        message = f"{resource} has no version from {date_text(effective_date)}."
        raise NotFound.because("not_found", message)
    if not kept:
        raise Conflict.because("wrong_state", f"This is the only version of {resource}.")
    _restate(resource, kept, name=resource.name, action="version_removed", actor=actor, now=now)
    return resource


def _admit(actor: Actor, resource: Resource) -> Resource:
    actor.require(Role.ADMIN)
    ledger.lock_linked([resource.pk])
    return Resource.objects.get(pk=resource.pk)


def _require_sound(stated: Sequence[Version]) -> None:
    if problems := [problem for _, problem in versions.faults(stated)]:
        raise RuleBroken(problems)


def _restate(
    resource: Resource, new: list[Version], *, name: str, action: str, actor: Actor, now: datetime
) -> None:
    old, before = versions.stated(resource), versions.state(resource)
    if (old, resource.name) == (new, name):
        return
    for each in (each for each in new if each not in old or name != resource.name):
        trial = Resource.objects.get(pk=resource.pk)
        trial.name = name
        versions.take_latest(trial, [each])
        validate(trial)
    _require_sound(new)
    resource.name = name
    versions.store(resource, new)
    after = versions.state(resource)
    trail.record(resource, action, before=before, after=after, actor=actor, now=now)
    if old != new:
        ledger.tell_of_change(
            {resource.pk: [versions.changed_period(old, new)]}, actor=actor, now=now
        )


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
