from typing import Any, cast

from django.db.models import Exists, OuterRef, QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Role
from outages.platform.errors import Conflict
from outages.registers.dated import trait_of
from outages.requests.models import IN_EFFECT, Kind, Outage
from outages.requests.selectors import OUTAGE_TIME, of_own_outages
from outages.reviews.models import Explanation, Review, ReviewStatus

READERS = (Role.COORDINATOR, *OVERSEERS)
"""An SC does not see a review of its own conduct."""


def explanations_for(actor: Actor) -> QuerySet[Explanation]:
    rows = Explanation.objects.select_related("outage__resource__sc", "given_by")
    return of_own_outages(actor, rows)


def owed_explanations(actor: Actor) -> QuerySet[Explanation]:
    return explanations_for(actor).filter(given_at=None).order_by("due_at")


def reviews_for(actor: Actor) -> QuerySet[Review]:
    actor.require(*READERS)
    return Review.objects.select_related("outage__resource__sc", "reviewed_by")


def open_reviews(actor: Actor) -> QuerySet[Review]:
    """With a join, SQLite would start from all the outages in effect, on each page's sidebar."""
    in_effect = Outage.objects.filter(pk=OuterRef("outage"), status__in=IN_EFFECT)
    return reviews_for(actor).filter(Exists(in_effect), status=ReviewStatus.OPEN)


def with_sc_code(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Reviews or explanations, each with the `sc_code` of its outage's start."""
    code = trait_of("sc__code", "outage__resource", OUTAGE_TIME)
    return cast(QuerySet[Any], rows.annotate(sc_code=code))


def is_forced(outage: Outage) -> bool:
    return outage.kind == Kind.FORCED and outage.status in IN_EFFECT


def require_forced(outage: Outage) -> Outage:
    if not is_forced(outage):
        raise Conflict.because("wrong_state", f"{outage} is not a forced outage in effect.")
    return outage
