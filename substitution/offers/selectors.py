from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.db.models import F, Q, QuerySet

from outages.fleet.models import Commitment, Source
from outages.platform.accounts.actors import Actor
from outages.tariff.steps import ZERO, Span, Steps
from substitution.models import Substitute
from substitution.offers.models import Offer, OfferStatus

IS_POSTED = Q(status=OfferStatus.OPEN, sc=F("resource__sc"))


def _offers() -> QuerySet[Offer]:
    return Offer.objects.select_related("resource__sc", "sc")


def posted_during(start_at: datetime, end_at: datetime) -> QuerySet[Offer]:
    return _offers().filter(IS_POSTED, start_at__lt=end_at, end_at__gt=start_at)


def board(now: datetime) -> QuerySet[Offer]:
    """What every user may see."""
    return _offers().filter(IS_POSTED, end_at__gt=now)


def own_offers(actor: Actor) -> QuerySet[Offer]:
    """With their history, whose checks tell of the unit's free MW."""
    return actor.restrict(_offers(), "sc")


def offers_for(actor: Actor, now: datetime) -> QuerySet[Offer]:
    return _offers().filter(Q(pk__in=board(now)) | Q(pk__in=own_offers(actor)))


def remaining(offers: Iterable[Offer]) -> dict[int, Steps]:
    """Each offer's MW over its period, less what approved cover has taken of it."""
    by_id = {offer.pk: offer for offer in offers}
    taken = Substitute.objects.filter(offer__in=by_id).values_list(
        "substitution", "resource", "offer"
    )
    offer_of = {(substitution, resource): offer for substitution, resource, offer in taken}
    spans: dict[int | None, list[Span]] = defaultdict(list)
    covers = taken.values("substitution")
    for move in Commitment.objects.filter(source=Source.SUBSTITUTION, source_id__in=covers):
        spans[offer_of.get((move.source_id, move.resource_id))].append(move.span)
    return {
        pk: (
            Steps.constant(offer.mw, offer.start_at, offer.end_at)
            - Steps.total(spans[pk], offer.start_at, offer.end_at)
        ).at_least(ZERO)
        for pk, offer in by_id.items()
    }
