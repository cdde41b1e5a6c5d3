"""Joins the chosen blocks into as few requests as the rules allow."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from outages.fleet import ledger
from outages.platform.units import WATTS_PER_MW, from_watts
from outages.tariff.steps import Steps
from settlement.cover.books import Books
from settlement.cover.plans import Request
from settlement.cover.search.blocks import Block, Menu
from settlement.cover.search.grid import Floats
from settlement.cover.search.limits import most_mw, take
from settlement.cover.search.stretches import Stretch
from substitution.judging.assessment import Assessment
from substitution.rules.cover_rules import Cover


@dataclass(frozen=True)
class _Draft:
    menu: Menu
    stretch: Stretch
    lots: dict[int, float]


def requests_of(
    chosen: dict[Block, float], left: Floats, books: Books, now: datetime
) -> list[Request]:
    """In the order to file them. `left` is what the blocks leave of each limit."""
    drafts: list[_Draft] = []
    for each in _drafts(chosen):
        alike = (n for n, e in enumerate(drafts) if e.menu is each.menu and e.lots == each.lots)
        index = max(alike, default=None)
        if index is not None and (joined := _joined(drafts[index], each, left)):
            drafts[index] = joined
        else:
            drafts.append(each)
    # One that runs on beyond its need goes last, so that it takes only what others leave.
    drafts.sort(key=lambda each: (each.stretch.until > each.stretch.last, each.stretch.first))
    requests: list[Request] = []
    for each in drafts:
        requests.append(_request(each, requests, books, now))
    return requests


def _drafts(chosen: dict[Block, float]) -> Iterator[_Draft]:
    """A request names a resource once, and an external unit gives flexible cover alone."""
    together: dict[tuple[Menu, Stretch, object], dict[int, float]] = defaultdict(dict)
    for block, mw in sorted(chosen.items(), key=lambda each: (each[0].stretch, each[0].lot)):
        menu, unit = block.menu, block.source.lot.resource
        key = menu, block.stretch, None
        named = (menu.shelf.sources[lot].lot.resource.pk for lot in together.get(key, ()))
        is_external = any(each.is_external for each in unit.versions)
        is_alone = unit.pk in named or (menu.opening.is_flexible and is_external)
        together[(menu, block.stretch, block) if is_alone else key][block.lot] = mw
    return (
        _Draft(m, stretch, lots)
        for (m, stretch, _), lots in together.items()
        if not m.opening.is_duty
    )


def _joined(earlier: _Draft, later: _Draft, left: Floats) -> _Draft | None:
    """Across a gap too, if that is free of cost and changes no charge."""
    menu, one, two = earlier.menu, earlier.stretch, later.stretch
    whole = two._replace(first=one.first, held_first=one.held_first)
    lots, gap = list(earlier.lots), slice(one.last, two.first)
    if one.until != one.last or two.until != two.last or one.last > two.first:
        return None
    if not menu.allowed(whole)[lots].all():
        return None
    if one.last < two.first:
        matters = menu.effect and menu.effect.amounts[gap].any()
        if matters or menu.opening.by.is_by_the_day or menu.shelf.hourly_usd[lots].any():
            return None
        between = Stretch(gap.start, gap.stop, gap.stop, gap.start, gap.stop, 0)
        draws = {lot: menu.draws(between, lot) for lot in lots}
        for lot, mw in earlier.lots.items():
            take(left, draws[lot], mw)
        if min(most_mw(left, each) for each in draws.values()) < -1e-9:
            for lot, mw in earlier.lots.items():
                take(left, draws[lot], -mw)
            return None
    return replace(earlier, stretch=whole)


def _request(draft: _Draft, earlier: list[Request], books: Books, now: datetime) -> Request:
    menu, stretch = draft.menu, draft.stretch
    opening, outage = menu.opening, menu.opening.outage
    cover = Cover(
        market=menu.market(stretch),
        start_at=menu.grid.instant(stretch.first),
        end_at=menu.grid.instant(stretch.until),
        product=opening.product,
        shares=[
            menu.shelf.sources[lot].lot.share(from_watts(round(mw * WATTS_PER_MW)))
            for lot, mw in draft.lots.items()
        ],
    )
    first, last = menu.grid.bounds[[stretch.first, stretch.until]]
    categories = (
        each.category
        for each in books.units[outage.resource_id].promises
        if opening.is_flexible and each.category and each.start < last and each.end > first
    )
    moves = Assessment(cover, [], category=min(categories, default=None)).moves(outage)
    if stretch.until > stretch.last:
        beside = [m for e in earlier if e.cover.product == cover.product for m in e.moves]

        def left(room: Steps, name: str, pk: int) -> Steps:
            spans = (each.span for each in beside if getattr(each, name) == pk)
            return room - Steps.total(spans, *room.period)

        own = left(opening.room, "outage_id", outage.pk)
        shared = left(opening.shared_room, "relieves_id", outage.resource_id)
        moves = ledger.fit(moves, own.at_most(shared))
    for each in moves:
        each.moved_at = now
    return Request(outage, cover, tuple(moves))
