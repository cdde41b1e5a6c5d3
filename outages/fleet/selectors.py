from decimal import Decimal

from django.db.models import QuerySet

from outages.fleet.models import Exemption, Resource
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.errors import NotFound, RuleBroken


def resources_for(actor: Actor) -> QuerySet[Resource]:
    return actor.restrict(Resource.objects.select_related("sc"), "sc")


def exemptions_for(actor: Actor) -> QuerySet[Exemption]:
    return actor.restrict(Exemption.objects.select_related("resource"), "resource__sc")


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
