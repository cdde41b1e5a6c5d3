from django.db.models import QuerySet

from outages.fleet.models import Exemption, Resource
from outages.platform.accounts.actors import Actor
from outages.platform.errors import NotFound


def resources_for(actor: Actor) -> QuerySet[Resource]:
    return actor.restrict(Resource.objects.select_related("sc"), "sc")


def exemptions_for(actor: Actor) -> QuerySet[Exemption]:
    return actor.restrict(Exemption.objects.select_related("resource"), "resource__sc")


def resource_named(actor: Actor, code: str) -> Resource:
    """Another SC's resource gets the same answer as one that does not exist."""
    if resource := resources_for(actor).filter(code__iexact=code).first():
        return resource
    raise NotFound.because("not_found", f"You have no resource {code!r}.", field="resource")
