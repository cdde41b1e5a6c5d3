from django.db.models import QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Role
from outages.platform.errors import Conflict
from outages.requests.models import IN_EFFECT, Kind, Outage
from outages.reviews.models import Explanation, Review, ReviewStatus

READERS = (Role.COORDINATOR, *OVERSEERS)
"""An SC does not see a review of its own conduct."""


def explanations_for(actor: Actor) -> QuerySet[Explanation]:
    rows = Explanation.objects.select_related("outage__resource__sc", "given_by")
    return actor.restrict(rows, "outage__resource__sc")


def owed_explanations(actor: Actor) -> QuerySet[Explanation]:
    return explanations_for(actor).filter(given_at=None).order_by("due_at")


def reviews_for(actor: Actor) -> QuerySet[Review]:
    actor.require(*READERS)
    return Review.objects.select_related("outage__resource__sc", "reviewed_by")


def open_reviews(actor: Actor) -> QuerySet[Review]:
    return reviews_for(actor).filter(status=ReviewStatus.OPEN, outage__status__in=IN_EFFECT)


def is_forced(outage: Outage) -> bool:
    return outage.kind == Kind.FORCED and outage.status in IN_EFFECT


def require_forced(outage: Outage) -> Outage:
    if not is_forced(outage):
        raise Conflict.because("wrong_state", f"{outage} is not a forced outage in effect.")
    return outage
