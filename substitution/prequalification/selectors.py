from collections import defaultdict

from django.db.models import Q, QuerySet

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from substitution.prequalification.models import Prequalification, Status


def _all() -> QuerySet[Prequalification]:
    return Prequalification.objects.select_related("resource__sc", "substitute")


def own_prequalifications(actor: Actor) -> QuerySet[Prequalification]:
    return actor.restrict(_all(), "resource__sc")


def waiting_prequalifications(actor: Actor) -> QuerySet[Prequalification]:
    return (
        own_prequalifications(actor).filter(status=Status.SUBMITTED).order_by("received_at", "pk")
    )


def published() -> QuerySet[Prequalification]:
    """The tariff has CAISO publish these pairs, so every user sees them."""
    return _all().filter(status=Status.APPROVED)


def listed_for(actor: Actor) -> QuerySet[Prequalification]:
    return _all().filter(Q(status=Status.APPROVED) | Q(pk__in=own_prequalifications(actor)))


def qualified_years(resource: Resource) -> dict[int, set[int]]:
    """For each substitute's key, the years in which it is pre-qualified for `resource`."""
    years = defaultdict(set)
    for pk, year in published().filter(resource=resource).values_list("substitute", "year"):
        years[pk].add(year)
    return dict(years)
