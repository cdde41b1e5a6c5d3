from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.db.models import Case, CharField, F, QuerySet, Value, When

from outages.fleet import tenures
from outages.fleet.models import Commitment, Exemption, Resource, SupplyPlan, with_versions
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import history_of
from outages.platform.errors import NotFound, RuleBroken
from outages.platform.fields import MegawattField


def resources_for(actor: Actor) -> QuerySet[Resource]:
    """For an SC, each that it has, had or will have. A row is the latest version: see `shown`."""
    return tenures.own(actor, Resource.objects.select_related("sc"), "")


def shown(actor: Actor, resources: Iterable[Resource], now: datetime) -> list[Resource]:
    """Each as it is today, or as the actor last had it."""
    return [tenures.version_shown(actor, each, now) for each in with_versions(resources)]


def as_shown(actor: Actor, rows: QuerySet[Resource], now: datetime) -> QuerySet[Resource]:
    """Adds the same in columns that a list can sort by: `shown_sc`, `shown_pmax_mw` and so on."""
    others = [
        each for each in shown(actor, rows.filter(has_earlier=True), now) if not each.is_latest
    ]

    def column(path: str, field: Any) -> Case:
        read = attrgetter(path.replace("__", "."))
        cases = (When(pk=each.pk, then=Value(read(each), field)) for each in others)
        return Case(*cases, default=F(path), output_field=field)

    return rows.annotate(
        shown_sc=column("sc__code", CharField()),
        shown_technology=column("technology", CharField()),
        shown_local_area=column("local_area", CharField()),
        shown_pmax_mw=column("pmax_mw", MegawattField()),
    )


def plans_of(actor: Actor, resource: Resource) -> QuerySet[SupplyPlan]:
    plans = resource.supply_plans.select_related("lse")
    return tenures.own(actor, plans, overlap=tenures.by_dates())


def commitments_of(actor: Actor, resource: Resource) -> QuerySet[Commitment]:
    return tenures.own(actor, resource.commitments.all(), overlap=tenures.by_instants())


def entries_of(actor: Actor, resource: Resource) -> QuerySet[Entry]:
    """An entry may tell of any time, so once a resource has changed SC, each reads only its own."""
    if not actor.is_sc or resource.pk not in tenures.transferred():
        return history_of(resource)
    colleagues = User.objects.filter(organisation=actor.sc_id).values("username")
    return history_of(resource).filter(actor__in=colleagues)


def exemptions_for(actor: Actor) -> QuerySet[Exemption]:
    rows = Exemption.objects.select_related("resource")
    return tenures.own(actor, rows, overlap=tenures.by_dates())


def resource_named(actor: Actor, code: str) -> Resource:
    """Another SC's resource gets the same answer as one that does not exist."""
    if resource := resources_for(actor).filter(code__iexact=code).first():
        return resource
    raise NotFound.because("not_found", f"You have no resource {code!r}.", field="resource")


def any_resource_named(code: str, *, field: str) -> Resource:
    """For naming another SC's unit. IDs are public, and the caller must show nothing more of it."""
    if resource := Resource.objects.select_related("sc").filter(code__iexact=code).first():
        return resource
    raise RuleBroken.because(field, f"No resource has the ID {code!r}.", field=field)


def share_named(actor: Actor, code: str, mw: Decimal, *, noun: str, field: str) -> Share:
    try:
        return Share(resource_named(actor, code), mw)
    except NotFound:
        message = f"A {noun} must be one of your own resources, and {code!r} is not."
        raise RuleBroken.because(field, message, field=field, rule="40.9.3.6(a)") from None
