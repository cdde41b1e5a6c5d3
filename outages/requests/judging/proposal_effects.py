"""What a proposal would take from its resource, its replacements and the system."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from outages.fleet.models import Commitment, Product, Source
from outages.platform.checks import Check, Severity
from outages.platform.clock import dates_of, market_date, whole_days
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.capacity.headroom import daily_headroom
from outages.requests.capacity.import_allocations import import_checks
from outages.requests.capacity.resource_positions import Position
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.proposals import Proposal
from outages.requests.models import Outage
from outages.requests.rules import deadlines, replacement
from outages.requests.rules.approval import HeadroomDay
from outages.requests.rules.editions import DEFAULT
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps


@dataclass(frozen=True)
class Impact:
    proposal: Proposal
    taken: Steps
    """The RA that it takes away."""
    need: Steps | None = None
    """The replacement that it needs from now on, if its kind takes any."""
    moves: tuple[Commitment, ...] = ()
    """Unsaved ledger rows for that replacement."""
    checks: tuple[Check, ...] = ()
    """Of the replacement."""
    is_local: bool = False

    def moves_for(self, outage: Outage) -> list[Commitment]:
        for move in self.moves:
            move.source_id = move.outage_id = outage.pk
        return list(self.moves)

    @property
    def affected_dates(self) -> set[date]:
        newly = self.taken.within(self.proposal.added)
        spans = newly.spans() if newly else ()
        return {day for first, last, mw in spans if mw for day in dates_of(first, last)}

    @property
    def scenario(self) -> Scenario:
        """All that approval would change."""
        proposal = self.proposal
        return proposal.clearing + Scenario.of(
            proposal.resource,
            proposal.curve,
            self.moves,
            like=proposal.filing,
            by_notice=proposal.is_excused_as_filed,
        )

    def headroom(self, start_at: datetime, end_at: datetime) -> list[HeadroomDay]:
        return daily_headroom(start_at, end_at, self.scenario, self.affected_dates)


def replacement_need(held: Position, taken: Steps) -> Steps:
    """Each day's most, for that whole day (9.3.1.3.3.1(d)), and never more than is owed."""
    return taken.daily_peaks().at_most((held.committed - held.moved_out).at_least(ZERO))


def impact_of(proposal: Proposal, *, now: datetime) -> Impact:
    resource, filing = proposal.resource, proposal.filing
    terms, shares = filing.terms, filing.replacements
    first, last = whole_days(filing.start_at, filing.end_at)
    involved = [resource, *(share.resource for share in shares)]
    held = resource_positions.positions(involved, first, last, proposal.clearing, covering=resource)
    own = held[resource.pk]
    lost, rules = filing.curve.over(first, last), (filing.edition or DEFAULT).cover
    taken = ra_to_cover.ra_taken(own, lost, rules, filing.ra_share_mw, in_effect=False)
    since = max(first, now.replace(microsecond=0))  # Cover is never backdated.
    if not filing.takes_replacement or since >= last:
        return Impact(proposal, taken)

    unexcused = taken
    if then := filing.ra_when_approved:
        if not shares:
            return Impact(proposal, taken)
        unexcused = taken.at_most((own.committed - then.over(first, last)).at_least(ZERO))
    need = replacement_need(own, unexcused).during(since, last)
    is_local = own.local.highest_mw > 0
    if faults := replacement.naming_checks(
        shares, resource, is_local=is_local, period=(since, last)
    ):
        return Impact(proposal, taken, need, checks=tuple(faults), is_local=is_local)
    given, missing = replacement.allot(need, shares)
    of_units = [
        (s.resource, replacement.check_free(s, each, held[s.resource.pk].free.during(since, last)))
        for s, each in zip(shares, given, strict=True)
    ]
    units = zip(involved[1:], given, strict=True)
    of_units += import_checks(units, field=replacement.FIELD, scenario=proposal.clearing)
    checks = [
        check
        if unit.at(since).sc_id == resource.at(since).sc_id
        else replacement.veiled(unit, check)
        for unit, check in of_units
    ]
    due_until, section = last, f"{terms.section}(b)"
    if terms.replaces_by_showing:
        unshown = deadlines.first_unshown_month(now, values_on(market_date(now)))
        due_until, section = unshown.start_at, terms.section
    replaced = replacement.check_replaced(need, missing, due_until=due_until, section=section)
    checks.append(
        replaced if terms.takes_replacement else replace(replaced, severity=Severity.NOTE)
    )
    moves = tuple(
        Commitment(
            resource=share.resource,
            relieves=resource,
            product=Product.LOCAL if is_local else Product.SYSTEM,
            mw=mw,
            start_at=start_at,
            end_at=end_at,
            source=Source.REPLACEMENT,
        )
        for share, each in zip(shares, given, strict=True)
        for start_at, end_at, mw in each.spans()
        if mw
    )
    return Impact(proposal, taken, need, moves, tuple(checks), is_local)
