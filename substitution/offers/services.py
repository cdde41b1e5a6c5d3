from datetime import datetime
from decimal import Decimal

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, enforce
from outages.platform.clock import date_text, market_date
from outages.platform.errors import Conflict, Forbidden
from outages.requests.capacity import resource_positions
from outages.requests.capacity.import_allocations import import_checks
from outages.requests.rules.editions import edition_at
from outages.requests.rules.filing import check_period, refusal
from outages.tariff.steps import Steps
from substitution.offers import selectors
from substitution.offers.models import CoveredProduct, Offer, OfferStatus
from substitution.rules.cover_rules import check_free


@transaction.atomic
def post_offer(
    *,
    actor: Actor,
    now: datetime,
    resource: Resource,
    start_at: datetime,
    end_at: datetime,
    mw: Decimal,
    price_usd: Decimal,
    product: str = CoveredProduct.GENERIC,
) -> Offer:
    actor.require(Role.SC)
    ledger.lock_resources([resource.pk])
    resource = resource_named(actor, resource.code)
    offer = Offer(
        resource=resource,
        sc_id=actor.sc_id or resource.at(start_at).sc_id,
        product=product,
        start_at=start_at,
        end_at=end_at,
        mw=mw,
        price_usd=price_usd,
        posted_at=now,
        posted_by=actor.user,
    )
    enforce(_faults(offer, now))
    checks = _capacity_checks(offer)
    enforce(checks)
    return trail.create(offer, action="posted", checks=checks, actor=actor, now=now)


def _faults(offer: Offer, now: datetime) -> list[Check]:
    checks = [check_period(offer.start_at, offer.end_at)]
    if offer.end_at <= now:
        checks.append(refusal("period", "The offer would already be over.", field="end"))
    if offer.mw <= 0:
        checks.append(refusal("size", "Offer more than 0 MW.", field="mw"))
    for start_at, _, version in offer.resource.during(offer.start_at, offer.end_at):
        if version.sc_id != offer.sc_id:
            day = date_text(market_date(start_at))
            message = f"{offer.resource} is another SC's on {day}. Offer only your own time."
            field = "start" if start_at == offer.start_at else "end"
            return [*checks, refusal("other_sc", message, field=field)]
    same = selectors.posted_during(offer.start_at, offer.end_at).filter(product=offer.product)
    if other := same.filter(resource=offer.resource).first():
        message = f"{other} already covers some of this period. Withdraw it first."
        checks.append(refusal("offered_twice", message, field="start"))
    return checks


def _capacity_checks(offer: Offer) -> list[Check]:
    period, flexible = (offer.start_at, offer.end_at), offer.product == CoveredProduct.FLEXIBLE
    by_the_day = edition_at(offer.posted_at).cover.is_by_the_day
    held = resource_positions.positions(
        [offer.resource], *period, flexible=flexible, by_the_day=by_the_day
    )[offer.resource_id]
    given = [] if flexible else [(offer.resource, Steps.constant(offer.mw, *period))]
    return [
        check_free(Share(offer.resource, offer.mw), held, field="mw"),
        *(check for _, check in import_checks(given, field="mw")),
    ]


@transaction.atomic
def withdraw_offer(*, actor: Actor, now: datetime, offer: Offer, reason: str = "") -> Offer:
    """Requests that have taken it stand. Its SC can still decline any that wait."""
    actor.require(Role.SC)
    ledger.lock_resources([offer.resource_id])
    own = selectors.own_offers(actor).filter(pk=offer.pk).first()
    if own is None:
        raise Forbidden.because("role", "Only the SC that posted an offer can withdraw it.")
    if own.status != OfferStatus.OPEN:
        raise Conflict.because("wrong_state", f"{own} is already withdrawn.")
    changes = {"status": OfferStatus.WITHDRAWN}
    return trail.update(own, changes, action="withdrawn", reason=reason, actor=actor, now=now)
