"""Which of an SC's outages an offer could cover, each as a request that is ready to file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_DOWN, Decimal
from itertools import islice

from django.db.models import Q, prefetch_related_objects

from outages.fleet import ledger
from outages.fleet.exemptions import standing_exemption
from outages.fleet.models import GENERIC, Product
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import OPEN_END, market_date, whole_days
from outages.platform.units import HUNDREDTH
from outages.requests.capacity import ra_to_cover, raaim_treatment
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.quotes import Estimate, coster_for
from outages.requests.models import IN_EFFECT, WAITING, Outage
from outages.requests.rules.editions import terms_of
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import outages_during
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO
from substitution.finding.awaited import awaited_cover
from substitution.finding.candidates import OPEN_END_COVERED
from substitution.finding.openings import Opening, Source, prospects_of
from substitution.judging import prices
from substitution.judging.assessment import Assessment, assess_filing
from substitution.models import Market
from substitution.offers import selectors, stretches
from substitution.offers.models import CoveredProduct, Offer
from substitution.rules import cover_rules, periods
from substitution.rules.cover_rules import Cover

MOST_TRIED, MOST_USES = 40, 10


@dataclass(frozen=True)
class Use:
    outage: Outage
    cover: Cover
    cost_usd: Decimal
    """What the offer's SC is paid."""
    saving: Estimate
    """The charge that would go."""

    @property
    def net_usd(self) -> Decimal | None:
        return None if self.saving.usd is None else self.saving.usd - self.cost_usd

    @property
    def is_duty(self) -> bool:
        """Its outage needs substitutes to be approved, whatever they save."""
        return self.outage.status in WAITING

    @property
    def pays(self) -> bool:
        return (self.net_usd or ZERO) > 0


@dataclass(frozen=True)
class Uses:
    uses: Sequence[Use] = ()
    """Duties first, then those that remove a charge, by their saving after the cost."""
    is_cut_short: bool = False
    """Smaller outages were not tried."""


def uses_of(actor: Actor, offer: Offer, *, now: datetime) -> Uses:
    actor.require(Role.SC)
    outages = _coverable(actor, offer, now)
    fitting = _fitting(actor, offer, outages[:MOST_TRIED], now)
    found = list(islice(fitting, MOST_USES + 1))
    uses = sorted(_best(actor, found[:MOST_USES], now), key=_merit, reverse=True)
    return Uses(uses, len(outages) > MOST_TRIED or len(found) > MOST_USES)


def request_for(actor: Actor, offer: Offer, outage: Outage, *, now: datetime) -> Cover | None:
    """What `uses_of` proposes for one outage, if the offer can cover any of it."""
    outages = [outage] if cover_rules.check_outage(outage).passed else []
    uses = _best(actor, list(_fitting(actor, offer, outages, now)), now)
    return uses[0].cover if uses else None


def _merit(use: Use) -> tuple[bool, bool, Decimal]:
    return use.is_duty, bool(use.saving.usd), use.net_usd or ZERO


def _best(actor: Actor, found: Sequence[tuple[Outage, Assessment]], now: datetime) -> list[Use]:
    """Each as it is or, where that pays better, for only its workdays."""
    shorter = [(outage, part) for outage, each in found for part in _parts(outage, each, now)]
    priced = _priced(actor, [*found, *shorter], now)
    uses = []
    for whole in priced[: len(found)]:
        own = (each for each in priced if each.outage == whole.outage)
        best = max(own, key=lambda each: (bool(each.saving.usd), each.net_usd or ZERO))
        uses.append(best if best is whole or _is_allowed(best, now) else whole)
    return uses


def _parts(outage: Outage, whole: Assessment, now: datetime) -> Iterator[Assessment]:
    """Generic RA is assessed on workdays only, but a duty is for every day."""
    if whole.cover.is_flexible or terms_of(outage).has_duty:
        return
    day_ahead_at = periods.first_start(outage, Market.DAY_AHEAD, now=now)
    for start_at, end_at in stretches.on_workdays(whole.cover.start_at, whole.cover.end_at):
        cover = replace(whole.cover, start_at=start_at, end_at=end_at)
        if start_at >= day_ahead_at and not whole.edition.cover.is_by_the_day:
            cover = replace(cover, market=Market.DAY_AHEAD)
        yield replace(whole, cover=cover)


def _is_allowed(use: Use, now: datetime) -> bool:
    found = assess_filing(use.outage, use.cover, now=now, is_preview=True)
    return found.cover == use.cover and not any(check.blocks for check in found.checks)


def _coverable(actor: Actor, offer: Offer, now: datetime) -> list[Outage]:
    """Those that count come first, and among them the most MWh that the offer might cover."""
    period, values = (max(offer.start_at, now), offer.end_at), values_on(market_date(now))
    is_flexible = offer.product == CoveredProduct.FLEXIBLE
    owed = ledger.commitments_during(*period).filter(
        product__in=(Product.FLEXIBLE,) if is_flexible else GENERIC
    )
    takes_cover = Q(kind__in=COVERED_KINDS, status__in=IN_EFFECT) | ra_to_cover.has_duty()
    rows = outages_during(actor, *period).filter(takes_cover, resource__in=owed.values("resource"))

    def is_free(outage: Outage) -> bool:
        may_be_exempt = not is_flexible and "exempt_grounds" in values.in_force
        is_exempt = may_be_exempt and standing_exemption(outage.unit, values)
        return outage.status in IN_EFFECT and bool(
            is_exempt or raaim_treatment.excuses(outage, values)
        )

    def size(outage: Outage) -> Decimal:
        within = max(outage.start_at, period[0]), min(outage.end_at, period[1])
        return stretches.size((*within, min(outage.curtailment_mw, offer.mw)))

    found = (each for each in rows.order_by("pk") if cover_rules.check_outage(each).passed)
    return sorted(found, key=lambda each: (is_free(each), -size(each)))


def _fitting(
    actor: Actor, offer: Offer, outages: Sequence[Outage], now: datetime
) -> Iterator[tuple[Outage, Assessment]]:
    """Cover that the SC has already asked for counts as given."""
    if not (outages and actor.sc_id and selectors.board(now).filter(pk=offer.pk).exists()):
        return
    period = whole_days(max(offer.start_at, now), offer.end_at)
    fleet = {each.resource_id: each.resource for each in outages}
    awaited = awaited_cover(actor.sc_id, fleet, *period, now=now)
    prefetch_related_objects(outages, "segments")
    found = prospects_of(actor.sc_id, list(fleet.values()), outages, period, awaited, now=now)
    source = next((each for each in found.sources if each.lot.offer == offer), None)
    for opening in found.openings:
        if source and opening.product == offer.product:
            covers = _covers(opening, source, now)
            tried = (assess_filing(opening.outage, e, now=now, is_preview=True) for e in covers)
            if passed := next((e for e in tried if not any(c.blocks for c in e.checks)), None):
                yield opening.outage, passed


def _covers(opening: Opening, source: Source, now: datetime) -> list[Cover]:
    """In each market, the one request with the most MWh. The larger is first, or else day-ahead."""
    outage, free, found = opening.outage, source.lot.usable, []
    if source.free_ucap and opening.ucap_rate:
        rate = opening.ucap_rate
        free = free.at_most(
            source.free_ucap.mapped(lambda mw: (mw / rate).quantize(HUNDREDTH, ROUND_DOWN))
        )
    room = opening.room.at_most(opening.by.steady(free))
    for market in periods.markets_for(outage):
        start_at = max(periods.first_start(outage, market, now=now), room.times[0])
        end_at = room.times[-1]
        if outage.end_at == OPEN_END and (left := room.over(start_at, OPEN_END).trimmed()):
            usual_end_at = left.times[0] + OPEN_END_COVERED
            end_at = min(end_at, opening.by.closing(usual_end_at, is_real_time=False))
        span = stretches.largest(room.during(start_at, end_at)) if start_at < end_at else None
        if span and not source.lot.obstacle(opening.need(*span[:2]), market):
            found.append((market, span))
    found.sort(key=lambda each: -stretches.size(each[1]))
    return [
        Cover(
            market=market,
            start_at=start_at,
            end_at=end_at,
            shares=[source.lot.share(mw)],
            product=opening.product,
        )
        for market, (start_at, end_at, mw) in found
    ]


def _priced(actor: Actor, found: Sequence[tuple[Outage, Assessment]], now: datetime) -> list[Use]:
    """An outage that awaits approval is priced as approved, without the cover and with it."""
    approved = {
        e.pk: (e.resource, ra_to_cover.as_approved([e])) for e, _ in found if e.status in WAITING
    }
    covered = [
        (
            outage.resource,
            replace(
                approved[outage.pk][1] if outage.pk in approved else Scenario(),
                moves=tuple(each.moves(outage)),
            ),
        )
        for outage, each in found
    ]
    savings = coster_for(actor.sc_id, now).savings([*covered, *approved.values()])
    bare, uses = dict(zip(approved, savings[len(covered) :], strict=True)), []
    for (outage, each), saving in zip(found, savings, strict=False):
        if outage.pk in bare and saving.usd is not None:
            saving = replace(saving, usd=saving.usd - (bare[outage.pk].usd or ZERO))
        cost_usd = sum(filter(None, prices.share_costs(each.cover)), Decimal("0.00"))
        uses.append(Use(outage, each.cover, cost_usd, saving))
    return uses
