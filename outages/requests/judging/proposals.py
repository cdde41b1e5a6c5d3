"""A new request, or a change to an approved one, as what its approval would do."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Resource
from outages.fleet.shares import Share
from outages.platform.clock import from_epoch, last_date, market_date
from outages.platform.errors import Conflict
from outages.requests.capacity import resource_positions
from outages.requests.capacity.raaim_treatment import later_sales
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging import elapsed_time
from outages.requests.models import IN_EFFECT, Change, Correction, Kind, Link, Outage, Status
from outages.requests.models.courses import mask
from outages.requests.rules.deadlines import showing_date, substitutes_due_at
from outages.requests.rules.editions import Edition, edition_at, edition_in, edition_of, terms_of
from outages.requests.rules.filing import Filing
from outages.requests.rules.kinds import COVERED_KINDS, TERMS
from outages.requests.rules.links import can_convert
from outages.requests.rules.windows import is_duty_waived, is_excused_by_notice
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps


@dataclass(frozen=True, kw_only=True)
class Proposal:
    resource: Resource
    received_at: datetime
    filing: Filing
    """What would stand, under its kind, once approved."""
    timed: Filing
    """The part that its kind's window judges."""
    added: Steps
    """The MW lost beyond what is already approved."""
    excused_by_notice: bool
    clearing: Scenario = Scenario()
    """What approval would undo first: the old version of a change, or a converted outage."""
    kept: Steps | None = None
    """Set if a change splits off: what stays with the approved outage, under its old terms."""
    started_at: datetime | None = None
    """The actual start of the outage that this would take the place of."""
    on_record: Correction | None = None
    """Of a change: the elapsed time that it would have taken off, and that stays."""

    @property
    def duty_waived(self) -> bool:
        filing, values = self.filing, values_on(market_date(self.received_at))
        period = filing.start_at, filing.end_at
        return filing.terms.has_duty and is_duty_waived(
            self.resource, filing.nature_of_work, period, values
        )

    @property
    def is_excused_as_filed(self) -> bool:
        return self.excused_by_notice or self.duty_waived

    @property
    def curve(self) -> Steps:
        """The MW that would count."""
        start_at = self.started_at or self.filing.start_at
        is_inside = self.filing.start_at < start_at < self.filing.end_at
        return (
            self.filing.curve.during(start_at, self.filing.end_at)
            if is_inside
            else self.filing.curve
        )


def filing_of(outage: Outage) -> Filing:
    """A filed outage as its SC would now state it."""
    is_report = TERMS[outage.kind].is_report
    filing = Filing(
        kind=outage.kind,
        nature_of_work=outage.nature_of_work,
        start_at=outage.start_at,
        end_at=outage.end_at,
        curtailment_mw=outage.curtailment_mw,
        description=outage.description,
        discovered_at=outage.discovered_at,
        immediate_repair=outage.immediate_repair,
        emergency_return_minutes=outage.emergency_return_minutes,
        replacements=_shares(outage),
        follows=outage.follows,
        link=outage.link,
        charging_mw=outage.charging_mw,
        earlier_charging=_earlier_charging(outage.charging),
        mrid=outage.stated_mrid,
        is_separate=bool(outage.is_separate),
        ra_when_approved=outage.generic_when_approved,
        ra_share_mw=outage.ra_share_mw,
        energy_mwh=outage.energy_mwh,
        edition=None if outage.status == Status.DRAFT else edition_of(outage),
    )
    return filing.with_curve(outage.curve if is_report else outage.scheduled)


def to_copy(outage: Outage) -> Filing:
    """A loaded outage may be a row with no length."""
    if outage.end_at <= outage.start_at:
        raise Conflict.because("wrong_state", f"{outage} takes no time, so it cannot be copied.")
    return filing_of(outage)


def _earlier_charging(charging: Steps | None) -> Steps | None:
    if charging is None or len({mw for mw in charging.levels_mw if mw}) <= 1:
        return None
    return charging.during(charging.times[0], charging.times[-2])


def restating(outage: Outage, filing: Filing) -> Filing:
    """With what an edit cannot change, or does not state, taken from the outage."""
    stored = filing_of(outage)
    return replace(
        filing,
        follows=stored.follows,
        link=stored.link,
        mrid=filing.mrid or stored.mrid,
        is_separate=stored.is_separate,
        ra_when_approved=stored.ra_when_approved,
        edition=stored.edition,
        earlier_charging=filing.earlier_charging or stored.earlier_charging,
    )


def is_running(outage: Outage, now: datetime) -> bool:
    return (
        outage.status in IN_EFFECT and outage.start_at < now.replace(microsecond=0) < outage.end_at
    )


def from_now(outage: Outage, filing: Filing, *, now: datetime) -> Filing:
    """For a running outage: its course so far, then `filing` as if that started now."""
    stored, now = filing_of(outage), now.replace(microsecond=0)
    so_far = stored.curve.during(stored.start_at, now)
    steps = [*stored.with_curve(so_far).steps, (now, filing.curtailment_mw), *filing.steps]
    if filing.end_at <= now:
        steps = [step for step in steps if step[0] < filing.end_at]
    changes: dict[str, Any] = {"start_at": stored.start_at, "curtailment_mw": so_far.levels_mw[0]}
    if filing.charging_mw not in (None, stored.charging_mw):
        changes["earlier_charging"] = stored.course.charging_lost.during(stored.start_at, now)
    return replace(filing, steps=tuple(steps), **changes)


def patched(outage: Outage, changes: dict[str, Any], *, now: datetime, mw_from: str = "") -> Filing:
    """The outage with some of a filing's fields changed. New MW on a running one apply from now."""
    stored = filing_of(outage)
    start_at, end_at = (changes.get(name, getattr(stored, name)) for name in ("start_at", "end_at"))
    if "steps" in changes or start_at >= end_at:
        return replace(stored, **changes)
    if (start_at, end_at) != (
        stored.start_at,
        stored.end_at,
    ):  # Steps outside the period fall away.
        curve = stored.curve.during(start_at, end_at)
        stored = stored.with_curve(curve.trimmed() or curve)
        changes = {
            name: each for name, each in changes.items() if name not in ("start_at", "end_at")
        }
    has_new_mw = "curtailment_mw" in changes or "charging_mw" in changes
    stays = stored.start_at == filing_of(outage).start_at and now < stored.end_at
    if not (has_new_mw and stays and is_running(outage, now)) or mw_from == "start":
        return replace(stored, **changes)
    return from_now(outage, replace(still_to_come(stored, now), **changes), now=now)


def still_to_come(filing: Filing, now: datetime) -> Filing:
    """The part of a running outage from now on."""
    return filing.with_curve(filing.curve.during(now.replace(microsecond=0), filing.end_at))


def rests_on_ra(filing: Filing, *, received_at: datetime) -> bool:
    """Whether it is excused, and its approval turns on the RA that its resource has sold."""
    values = values_on(market_date(received_at))
    if filing.kind == Kind.PLANNED_MAINTENANCE:
        return market_date(received_at) > showing_date(Month.of(filing.start_at), values)
    terms = TERMS[filing.kind]
    return terms.needs_headroom and (
        terms.is_excused or is_excused_by_notice(filing, received_at, values)
    )


def filing_of_change(change: Change) -> Filing:
    return replace(
        filing_of(change.outage).with_curve(change.schedule),
        kind=change.kind,
        edition=edition_of(change),
        ra_share_mw=change.ra_share_mw,
        energy_mwh=change.energy_mwh,
        description=change.description,
        immediate_repair=change.immediate_repair,
        emergency_return_minutes=change.emergency_return_minutes,
        replacements=_shares(change),
        charging_mw=change.charging_mw,
        earlier_charging=_earlier_charging(change.charging),
    )


def _shares(request: Outage | Change) -> tuple[Share, ...]:
    named = request.replacements.select_related("resource")
    return tuple(Share(each.resource, each.mw) for each in named)


def new_proposal(resource: Resource, filing: Filing, *, received_at: datetime) -> Proposal:
    clearing, forced = Scenario(), filing.follows
    if forced and filing.link == Link.CONVERSION and can_convert(forced):
        kept = before(forced, filing.start_at)
        clearing = _giving_up(forced, kept, moves_limit=kept) if kept else clearing
    values = values_on(market_date(received_at))
    filing = replace(filing, edition=filing.edition or edition_in(values))
    return Proposal(
        resource=resource,
        received_at=received_at,
        filing=filing,
        timed=filing,
        added=filing.curve,
        excused_by_notice=is_excused_by_notice(filing, received_at, values),
        clearing=clearing,
    )


def until(instant: datetime) -> Steps:
    """A limit that lets everything through before `instant`, and nothing after."""
    return mask(from_epoch(0), instant.replace(microsecond=0))


def before(outage: Outage, instant: datetime) -> Steps | None:
    return outage.curve.within(until(instant))


def standing_proposal(outage: Outage, filing: Filing, *, now: datetime) -> Proposal:
    """An outage in effect as `filing` would have it, with its replacement afresh from `now`."""
    proposal = new_proposal(outage.resource, replace(filing, follows=None), received_at=now)
    is_report = TERMS[outage.kind].is_report
    return replace(
        proposal,
        clearing=_giving_up(outage, None, moves_limit=_cover_kept(outage, filing.curve, now)),
        excused_by_notice=outage.excused_by_notice,
        started_at=None if is_report else outage.actual_start_at,
    )


def _cover_kept(outage: Outage, curve: Steps | None, now: datetime) -> Steps | None:
    """Replacement is named anew from now. Substitution stays, up to the RA still taken away."""
    terms = terms_of(outage)
    if terms.takes_replacement or (
        outage.generic_when_approved and outage.kind not in COVERED_KINDS
    ):
        return until(now)
    if curve is None:
        return None
    without = Scenario.of(outage.resource, outage.curve, like=outage).reversed()
    held = resource_positions.positions([outage.resource], *curve.period, without)[
        outage.resource_id
    ]
    taken = resource_positions.ra_taken(held, curve, in_effect=False)
    return taken.daily_peaks() if terms.has_duty else taken


def change_proposal(
    outage: Outage,
    filing: Filing,
    *,
    received_at: datetime,
    now: datetime,
    edition: Edition | None = None,
) -> Proposal | None:
    """None if `filing` adds nothing to what is approved.

    What it adds is a new request under the rules then open (40.9.3.4(a)(1)). If RAAIM would treat
    that part as it treats the rest, they stay one outage. Otherwise it splits off, linked.
    """
    approved = outage.scheduled
    edition = edition or edition_at(received_at)
    filing = replace(filing, follows=None, link="", ra_when_approved=None, edition=edition)
    if not filing.terms.takes_replacement:
        filing = replace(filing, replacements=())
    if (held := elapsed_time.split(outage, filing.course, now=now)).correction and held.course:
        filing = filing.with_curve(held.course.lost)
    added, kept = filing.curve.beyond(approved), filing.curve.within(approved)
    if added is None:
        return None
    terms, same_kind = filing.terms, filing.kind == outage.kind
    increase = filing.with_curve(added)
    timed = filing if same_kind and terms.is_indivisible else increase
    excused = is_excused_by_notice(timed, received_at, values_on(market_date(received_at)))
    is_alike = same_kind and excused == outage.excused_by_notice and not later_sales(outage)
    if filing.kind == Kind.PLANNED_MAINTENANCE:
        is_alike &= rests_on_ra(timed, received_at=received_at) == bool(
            outage.generic_when_approved
        )
    is_alike &= terms == terms_of(outage)
    if terms.has_duty:  # A part of an outage that has begun by its deadline could not be denied.
        last_month = Month.of(last_date(added.times[-1]))
        is_alike &= substitutes_due_at(last_month, now) < outage.start_at
    if kept is None or is_alike:
        limit = _cover_kept(outage, filing.curve, now)
        clearing, kept = _giving_up(outage, None, moves_limit=limit), None
    else:
        is_replaced = terms_of(outage).takes_replacement
        limit = kept.daily_peaks() if is_replaced else _cover_kept(outage, kept, now)
        as_run = kept.within(outage.curve)
        clearing, filing = _giving_up(outage, as_run, moves_limit=limit), increase
    return Proposal(
        resource=outage.resource,
        received_at=received_at,
        filing=filing,
        timed=timed,
        added=added,
        excused_by_notice=excused,
        clearing=clearing,
        kept=kept,
        started_at=None if kept else outage.actual_start_at,
        on_record=held.correction,
    )


def proposal_of(request: Outage | Change, *, now: datetime) -> Proposal:
    """For a request that is a draft or awaits a decision."""
    if isinstance(request, Outage):
        received_at = now if request.status == Status.DRAFT else request.received_at
        return new_proposal(request.resource, filing_of(request), received_at=received_at)
    filing = filing_of_change(request)
    proposal = change_proposal(
        request.outage, filing, received_at=request.received_at, now=now, edition=filing.edition
    )
    if proposal is None:
        raise RuntimeError(f"{request} adds nothing, though its outage cannot change meanwhile.")
    return proposal


def _giving_up(outage: Outage, kept: Steps | None, *, moves_limit: Steps | None) -> Scenario:
    """As if an outage in effect were cut to `kept`, and its cover to `moves_limit`."""
    moves = list(ledger.moves_for(outage.pk).filter(product__in=GENERIC))
    part = partial(Scenario.of, outage.resource, like=outage, by_notice=outage.is_excused_as_filed)
    return part(outage.curve, moves).reversed() + part(kept, ledger.fit(moves, moves_limit))
