from django.db.models import QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.identities.models import Identity, Status


def identities_for(actor: Actor) -> QuerySet[Identity]:
    actor.require(*OVERSEERS)
    return Identity.objects.select_related("user")


def waiting_identities(actor: Actor) -> QuerySet[Identity]:
    return identities_for(actor).filter(status=Status.WAITING).order_by("pk")
