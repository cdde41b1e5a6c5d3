"""What cover costs, and what it would save."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from outages.platform.clock import DAY, SECOND
from outages.platform.units import round_half_up
from outages.requests.capacity import ra_to_cover
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.quotes import Quote, pricer_for
from outages.requests.models import WAITING, Outage
from outages.tariff.steps import Span
from substitution.judging.assessment import Assessment, assess_filing
from substitution.rules.cover_rules import Cover, Taken


def cost_usd(price_usd: Decimal, spans: Iterable[Span]) -> Decimal:
    """At a price for each MW and 24 hours, by the second, rounded half up to the cent."""

    def days(length: timedelta) -> Fraction:
        return Fraction(length // SECOND, DAY // SECOND)

    mw_days = sum((Fraction(mw) * days(last - first) for first, last, mw in spans), Fraction(0))
    return round_half_up(Fraction(price_usd) * mw_days, 2)


def share_costs(cover: Cover) -> list[Decimal | None]:
    """For each share that is taken from the board."""
    return [
        cost_usd(share.offer.price_usd, [(cover.start_at, cover.end_at, share.mw)])
        if isinstance(share, Taken)
        else None
        for share in cover.shares
    ]


def quote_cover(outage: Outage, assessments: Sequence[Assessment]) -> Quote:
    """Another SC's unit is left out: its charge is its own business."""
    resource, covers = outage.resource, [each.cover for each in assessments]
    shares = [share for cover in covers for share in cover.shares]
    own = [
        share.resource
        for cover in covers
        for share in cover.shares
        if share.resource.at(cover.start_at).sc_id == resource.at(cover.start_at).sc_id
    ]
    moves = tuple(move for each in assessments for move in each.moves(outage))
    pricer, unapproved = (
        pricer_for([resource, *own]),
        ra_to_cover.as_approved([outage] if outage.status in WAITING else ()),
    )
    quote = pricer.quote(unapproved + Scenario(moves=moves)) if moves else Quote()
    if unapproved.lost and moves:
        quote = _against(pricer.quote(unapproved), quote)
    costs = [cost for cover in covers for cost in share_costs(cover) if cost is not None]
    notes = list(quote.notes)
    if len(own) + len(costs) < len(shares):
        notes.append("The price of a unit that is not from the board is between you and its SC.")
    return replace(quote, cost_usd=sum(costs, Decimal(0)) if costs else None, notes=notes)


def _against(uncovered: Quote, covered: Quote) -> Quote:
    """An outage that awaits approval is priced as approved, without the cover and with it."""
    before = {(each.month, each.resource, each.product): each.after for each in uncovered.lines}
    lines = [
        replace(each, before=before.get((each.month, each.resource, each.product), each.before))
        for each in covered.lines
    ]
    return replace(covered, lines=lines, notes=[*covered.notes, "The outage is taken as approved."])


def quote_covers(outage: Outage, covers: Sequence[Cover], *, now: datetime) -> Quote:
    return quote_cover(outage, [assess_filing(outage, each, now=now) for each in covers])
