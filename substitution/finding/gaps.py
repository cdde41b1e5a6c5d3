"""The gaps in an outage's cover: their times, their MW, and the charge that cover would remove."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from itertools import groupby

from outages.fleet.models import Commitment, Product, Source
from outages.platform.clock import OPEN_END, market_date
from outages.requests.capacity.cover_states import Taking, takings
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.quotes import Estimate, coster_for
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.rules.editions import terms_of
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Span, Steps, period_of
from substitution.models import CoveredProduct, Market, Status
from substitution.prequalification.selectors import with_prequalified
from substitution.rules import cover_rules, periods

MOST_APART = 8
"""Of one product's gaps that are past, and of those in reach. The furthest off are joined."""


@dataclass(frozen=True)
class Gap:
    product: str
    spans: Sequence[Span]
    stretches: int
    """More than 1 if several were joined."""
    is_in_reach: bool
    """Cover that is filed now could start by its start."""
    is_asked_for: bool
    """Requests that await a decision would close all of it."""
    saving: Estimate
    """The charge that would go if this gap alone were covered."""
    joint_saving: Estimate
    """The same, if the other product were covered for that time too."""

    @property
    def start_at(self) -> datetime:
        return self.spans[0][0]

    @property
    def end_at(self) -> datetime:
        return self.spans[-1][1]

    @property
    def mw(self) -> Decimal:
        return max(mw for _, _, mw in self.spans)

    @property
    def least_mw(self) -> Decimal:
        return min(mw for _, _, mw in self.spans)

    @property
    def best_usd(self) -> Decimal:
        return max(self.saving.usd or ZERO, self.joint_saving.usd or ZERO, ZERO)

    @property
    def needs_action(self) -> bool:
        return self.is_in_reach and not self.is_asked_for and self.best_usd > 0


@dataclass(frozen=True)
class Gaps:
    gaps: Sequence[Gap] = ()
    """In order of start."""
    saving: Estimate = field(default=Estimate(Decimal("0.00")))
    """If all that are in reach were covered. The dead band can make it less than their sum."""

    @property
    def in_reach(self) -> list[Gap]:
        return [each for each in self.gaps if each.is_in_reach]

    @property
    def foremost(self) -> Gap | None:
        """The one in reach that is most worth acting on."""
        return max(self.in_reach, key=lambda e: (e.needs_action, e.saving.usd or 0), default=None)


@dataclass(frozen=True)
class _Run:
    taking: Taking
    spans: list[Span]
    stretches: int
    is_in_reach: bool


def gaps_of(outage: Outage, *, sc_id: int | None, now: datetime) -> Gaps:
    """With an `sc_id`, only those of that SC's time, and only the dollars of its own lines."""
    if outage.status not in IN_EFFECT:
        return Gaps()
    products = takings([outage], sc_id=sc_id)[outage.pk]
    runs = [run for each in products for run in _runs(each, _reach_at(outage, each, now))]
    if not runs:
        return Gaps()
    runs.sort(key=lambda run: run.spans[0][0])
    alone = [_covering(outage, run.taking, run.spans) for run in runs]
    joint = [own + _beside(outage, run, products) for run, own in zip(runs, alone, strict=True)]
    whole = sum((own for run, own in zip(runs, alone, strict=True) if run.is_in_reach), Scenario())
    scenarios = {_key(each): each for each in (*alone, *joint, whole) if each.moves}
    priced = coster_for(sc_id, now).savings([(outage.resource, e) for e in scenarios.values()])
    savings, asked = dict(zip(scenarios, priced, strict=True)), _asked(outage)
    gaps = [
        _gap(run, asked, savings[_key(own)], savings[_key(both)])
        for run, own, both in zip(runs, alone, joint, strict=True)
    ]
    return Gaps(gaps, savings[_key(whole)]) if whole.moves else Gaps(gaps)


def _key(scenario: Scenario) -> frozenset[tuple[str, Span]]:
    """So that the same cover is priced once."""
    return frozenset((each.product, each.span) for each in scenario.moves)


def _reach_at(outage: Outage, taking: Taking, now: datetime) -> datetime:
    """Local RA with no pre-qualified substitute can be covered day-ahead only."""
    if not cover_rules.check_outage(outage).passed or (
        taking.is_flexible and terms_of(outage).has_duty
    ):
        return OPEN_END
    today, markets = market_date(now), periods.markets_for(outage)
    is_local = any(mw and end_at > now for _, end_at, mw in taking.held.local.spans())
    if is_local and not with_prequalified([outage.resource], today.year):
        markets = [Market.DAY_AHEAD]
    return min(
        cover_rules.earliest_start(m, received_at=now, values=values_on(today)) for m in markets
    )


def _runs(taking: Taking, reach_at: datetime) -> Iterator[_Run]:
    first, last = taking.missing.period
    if first < reach_at:
        found = _stretches(taking.missing.during(first, min(reach_at, last)))
        joined = max(len(found) - MOST_APART + 1, 1)
        for group in (found[:joined], *([each] for each in found[joined:])):
            yield from _joined(taking, group, is_in_reach=False)
    if reach_at < last:
        found = _stretches(taking.missing.during(max(reach_at, first), last))
        for group in (*([each] for each in found[: MOST_APART - 1]), found[MOST_APART - 1 :]):
            yield from _joined(taking, group, is_in_reach=True)


def _stretches(missing: Steps) -> list[list[Span]]:
    by_lack = groupby(missing.spans(), key=lambda span: span[2] > 0)
    return [list(spans) for is_lacking, spans in by_lack if is_lacking]


def _joined(taking: Taking, group: list[list[Span]], *, is_in_reach: bool) -> Iterator[_Run]:
    if group:
        yield _Run(taking, [span for each in group for span in each], len(group), is_in_reach)


def _covering(outage: Outage, taking: Taking, spans: Sequence[Span]) -> Scenario:
    """By no unit in particular: what a substitute takes on is its own affair."""
    return Scenario(
        moves=tuple(
            Commitment(
                resource_id=0,
                relieves=outage.resource,
                product=Product.FLEXIBLE if taking.is_flexible else Product.SYSTEM,
                flexible_category=taking.held.category,
                mw=mw,
                start_at=start_at,
                end_at=end_at,
                source=Source.SUBSTITUTION,
            )
            for start_at, end_at, mw in spans
            if mw
        )
    )


def _beside(outage: Outage, run: _Run, products: Sequence[Taking]) -> Scenario:
    for other in products:
        if other is not run.taking:
            meanwhile = other.missing.where(Steps.total(run.spans, *other.missing.period))
            return _covering(outage, other, list(meanwhile.spans()))
    return Scenario()


def _asked(outage: Outage) -> dict[str, list[Span]]:
    found = defaultdict(list)
    for each in outage.substitutions.filter(status=Status.SUBMITTED).prefetch_related(
        "substitutes"
    ):
        found[each.product].append((each.start_at, each.end_at, each.total_mw))
    return found


def _gap(run: _Run, asked: Mapping[str, list[Span]], alone: Estimate, joint: Estimate) -> Gap:
    product = CoveredProduct.FLEXIBLE if run.taking.is_flexible else CoveredProduct.GENERIC
    period = period_of(run.spans)
    left = Steps.total(run.spans, *period).beyond(Steps.total(asked.get(product, ()), *period))
    return Gap(product.value, run.spans, run.stretches, run.is_in_reach, not left, alone, joint)
