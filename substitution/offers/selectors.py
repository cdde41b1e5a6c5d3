from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.db.models import F, Q, QuerySet

from outages.fleet import tenures
from outages.fleet.models import Commitment, Source, with_versions
from outages.platform.accounts.actors import Actor
from outages.platform.clock import OPEN_END
from outages.registers.dated import trait_of
from outages.tariff.steps import ZERO, Span, Steps
from substitution.models import Substitute
from substitution.offers.models import Offer, OfferStatus

IS_POSTED = Q(status=OfferStatus.OPEN, sc=F("resource__sc"))
"""For a resource that has only ever had one SC."""


def _offers() -> QuerySet[Offer]:
    return Offer.objects.select_related("resource__sc", "sc")


def in_own_time(start_at: datetime, end_at: datetime) -> Q:
    """Leaves out an offer whose resource changes hands, and is not its SC's in any of a period."""
    moved, by_tenure = tenures.transferred(), defaultdict(list)
    for pk, each in moved.items():
        for tenure in each:
            by_tenure[tenure].append(pk)
    found = ~Q(resource__in=list(moved))
    for tenure, ids in by_tenure.items():
        first, last = max(start_at, tenure.start_at), min(end_at, tenure.end_at)
        if first < last:
            found |= Q(resource__in=ids, sc=tenure.sc_id, start_at__lt=last, end_at__gt=first)
    return found


def with_area(offers: QuerySet[Offer]) -> QuerySet[Offer]:
    """Each with the `local_area` of its start."""
    return offers.annotate(local_area=trait_of("local_area", "resource", tenures.by_instants()))


def posted_during(start_at: datetime, end_at: datetime) -> QuerySet[Offer]:
    is_open = IS_POSTED | Q(status=OfferStatus.OPEN, resource__in=list(tenures.transferred()))
    offers = _offers().filter(is_open, start_at__lt=end_at, end_at__gt=start_at)
    return offers.filter(in_own_time(start_at, end_at))


def board(now: datetime) -> QuerySet[Offer]:
    """What every user may see."""
    return posted_during(now, OPEN_END)


def own_offers(actor: Actor) -> QuerySet[Offer]:
    """With their history, whose checks tell of the unit's free MW."""
    return actor.restrict(_offers(), "sc")


def offers_for(actor: Actor, now: datetime) -> QuerySet[Offer]:
    return _offers().filter(Q(pk__in=board(now)) | Q(pk__in=own_offers(actor)))


def remaining(offers: Iterable[Offer]) -> dict[int, Steps]:
    """Each offer's MW in its SC's own time, less what approved cover has taken of it."""
    by_id = {offer.pk: offer for offer in offers}
    with_versions(offer.resource for offer in by_id.values())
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
            Steps.total(
                [(*part, offer.mw) for part in offer.own_periods], offer.start_at, offer.end_at
            )
            - Steps.total(spans[pk], offer.start_at, offer.end_at)
        ).at_least(ZERO)
        for pk, offer in by_id.items()
    }
