"""What filing or editing an outage would mean, for the form as it is typed and for the API."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.fleet.shares import Share, in_same_area
from outages.fleet.tenures import fleet_of
from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date
from outages.requests.capacity import raaim_treatment, resource_positions
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging import assessment, duplicates, duties, editing, proposals, suggestion
from outages.requests.judging.costs import Cheaper, cheaper_kind
from outages.requests.judging.duties import Deadline
from outages.requests.judging.editing import Route
from outages.requests.judging.proposal_effects import Impact, impact_of
from outages.requests.judging.proposals import Proposal
from outages.requests.judging.quotes import Quote, pricer_for
from outages.requests.judging.suggestion import Option, kind_options, offered_kinds
from outages.requests.models import IN_EFFECT, Kind, Outage
from outages.requests.rules import Filing, reporting
from outages.requests.rules.editions import edition_at
from outages.requests.rules.kinds import SUGGESTED
from outages.requests.rules.replacement import veiled
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO

SPARE_SHOWN = 5


@dataclass(frozen=True)
class Preview:
    checks: list[Check]
    treatment: str
    ra_lost_mw: Decimal
    """The most RA that the outage would take away at any time."""
    kinds: Sequence[Option] = ()
    explanation_due_at: datetime | None = None
    replacement_mw: Decimal | None = None
    """The most replacement that it needs on any day, if its kind takes any."""
    spare: Sequence[Share] = ()
    """The SC's units that could give the most of that, on every one of those days."""
    effect: str = ""
    needs_change_request: bool = False
    price: Quote | None = None
    repeats: Outage | None = None
    """A filed outage that is probably the same event."""
    deadlines: Sequence[Deadline] = ()
    """For the substitutes that it would need."""
    kind: str | None = None
    """Of a filing: the kind that it would be filed as."""
    cheaper: Cheaper | None = None

    @property
    def condition_due_at(self) -> datetime | None:
        return duties.next_due_at(self.deadlines)


def preview_filing(
    resource: Resource, filing: Filing, *, now: datetime, outage: Outage | None = None
) -> Preview:
    """`outage` is the draft or request that it would take the place of."""
    is_unchosen = filing.kind == SUGGESTED
    filing = suggestion.with_kind(resource, replace(filing, edition=edition_at(now)), now=now)
    checks = assessment.check_filing(resource, filing, now=now, outage=outage)
    checks = suggestion.unchosen_checks(filing, checks) if is_unchosen else checks
    kinds = kind_options(resource, filing, now=now) if filing.end_at > filing.start_at else []
    if not assessment.is_sound(resource, filing, now=now):
        values = values_on(market_date(filing.start_at))
        return Preview(
            checks, raaim_treatment.explain(resource, filing, values), ZERO, kinds, kind=filing.kind
        )
    proposal = proposals.new_proposal(resource, filing, received_at=now)
    checks += duplicates.overlap_checks(resource, filing, now=now, but=outage)
    repeats = duplicates.repeated(resource, filing, now=now) if outage is None else None
    preview = _preview(proposal, checks, now=now, outage=outage)
    offered = offered_kinds(values_on(market_date(now)), link=filing.link, outage=outage)
    others = [each for each in kinds if each.kind in offered]
    cheaper = cheaper_kind(resource, [(filing, others)], preview.price, now=now)
    return replace(preview, kinds=kinds, repeats=repeats, kind=filing.kind, cheaper=cheaper)


def preview_edit(outage: Outage, filing: Filing, *, now: datetime) -> Preview:
    resource, filing = outage.resource, proposals.restating(outage, filing)
    edit = editing.plan_edit(outage, filing, now=now)
    if edit.route in (Route.DRAFT, Route.RESUBMIT):
        return replace(preview_filing(resource, filing, now=now, outage=outage), effect=edit.effect)
    if not assessment.is_sound(resource, filing, now=now):
        return Preview(edit.checks, "", ZERO)
    is_in_effect = outage.status in IN_EFFECT and not any(check.blocks for check in edit.checks)
    notes, scenario = editing.consequences(outage, filing, now=now) if is_in_effect else ([], None)
    if edit.proposal:
        cuts = [each for each in notes if each.code == editing.COVER_CUT]
        return replace(
            _preview(edit.proposal, [*cuts, *edit.checks], now=now, outage=outage),
            kinds=kind_options(resource, filing, now=now, outage=outage),
            effect=edit.effect,
            needs_change_request=True,
        )
    if edit.route == Route.AMEND:
        proposal = proposals.new_proposal(resource, filing, received_at=outage.received_at)
    else:
        proposal = proposals.standing_proposal(outage, filing, now=now)
    renames = editing.renames_replacement(outage, filing)
    preview = _preview(
        proposal, [*notes, *edit.checks], None if renames else scenario, now=now, outage=outage
    )
    waits = any(each.code == "correction" for each in notes)
    effect = "What is still to come takes effect at once. The rest waits." if waits else edit.effect
    return replace(preview, effect=effect, explanation_due_at=None)


def _preview(
    proposal: Proposal,
    checks: list[Check],
    scenario: Scenario | None = None,
    *,
    now: datetime,
    outage: Outage | None,
) -> Preview:
    resource, filing, impact = proposal.resource, proposal.filing, impact_of(proposal, now=now)
    values, then = values_on(market_date(now)), values_on(market_date(filing.start_at))
    sc_id = resource.at(filing.start_at).sc_id
    shares = [e for e in filing.replacements if e.resource.at(filing.start_at).sc_id == sc_id]
    for each in (each for each in filing.replacements if each not in shares):
        checks = unseen(checks, each.resource)
    must_explain = filing.kind == Kind.FORCED and reporting.needs_explanation(
        resource, filing.curve, values
    )
    owed, own = duties.owed_if(proposal, outage), None if proposal.kept else outage
    return Preview(
        checks,
        raaim_treatment.explain(resource, filing, then, by_notice=proposal.is_excused_as_filed),
        impact.taken.highest_mw,
        explanation_due_at=reporting.explanation_due_at(now, values) if must_explain else None,
        replacement_mw=impact.need.highest_mw if impact.need else None,
        spare=_spare(impact),
        deadlines=duties.foreseen(owed, now=now, outage=own) if owed else (),
        price=pricer_for([resource, *(each.resource for each in shares)]).quote(
            scenario or impact.scenario
        ),
    )


def unseen(checks: list[Check], unit: Resource) -> list[Check]:
    """A preview leaves no trace, so it says nothing of what another SC's unit has free."""
    note = Check(
        code="unseen",
        section="40.9.3.6(b)",
        passed=False,
        severity=Severity.NOTE,
        message=f"{unit} is another SC's, which must confirm. Its MW are checked when you file.",
    )
    return [*(each for each in checks if each != veiled(unit, each)), note]


def _spare(impact: Impact) -> list[Share]:
    resource, need = impact.proposal.resource, impact.need and impact.need.trimmed()
    if need is None:
        return []
    resource = resource.at(need.times[0])
    fleet = (each for each in fleet_of(resource.sc_id, *need.period) if each.pk != resource.pk)
    usable = [each for each in fleet if not impact.is_local or in_same_area(resource, each)]
    held = resource_positions.positions(
        usable, *need.period, impact.proposal.clearing, covering=resource
    ).values()
    most_free = sorted(held, key=lambda position: -position.free.lowest_mw)[:SPARE_SHOWN]
    shares = (Share(each.resource, min(each.free.lowest_mw, need.highest_mw)) for each in most_free)
    return [share for share in shares if share.mw]
