"""Ranks the possible starts of a maintenance job."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from outages.fleet.models import Commitment, Product, Resource
from outages.platform.checks import enforce
from outages.platform.clock import DAY, MARKET_ZONE, market_date, wall_clock, whole_days
from outages.platform.errors import RuleBroken
from outages.requests.capacity import resource_positions
from outages.requests.capacity.resource_positions import Position
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.proposal_effects import replacement_need
from outages.requests.judging.quotes import Pricer, pricer_for
from outages.requests.models import Kind
from outages.requests.rules import Facts, Filing, windows
from outages.requests.rules.editions import edition_in
from outages.requests.rules.filing import shape_checks
from outages.requests.rules.kinds import TERMS
from outages.tariff import formats
from outages.tariff.calendar import next_on_peak
from outages.tariff.parameters import Values, values_on
from outages.tariff.steps import ZERO

LONGEST_RANGE_DAYS, LONGEST_JOB_HOURS = 92, 60 * 24


@dataclass(frozen=True, kw_only=True)
class Job:
    resource: Resource
    length: timedelta
    first_date: date
    last_date: date
    """The last day on which it may start."""
    mw: Decimal | None = None
    """With none, the whole unit."""
    start_time: time = time(6)


@dataclass(frozen=True)
class Slot:
    start_at: datetime
    end_at: datetime
    kinds: list[str]
    """Those open today, the easiest to have approved first."""
    last_at: datetime | None
    """To file the first of them."""
    replace_mw: Decimal
    """The most RA that it takes away, which replacement or substitutes may have to make good."""
    charge_usd: Decimal
    """What it adds under the first kind, once that is approved and any replacement is found."""
    uncovered_usd: Decimal
    """What it would add if it counted in full."""


def best_windows(job: Job, *, now: datetime) -> list[Slot]:
    """Least charge first, then the easiest kind, the fewest MW to replace and the least at risk."""
    values, resource = values_on(market_date(now)), job.resource
    if not 0 <= (job.last_date - job.first_date).days < LONGEST_RANGE_DAYS:
        message = f"Give a range of 1 to {LONGEST_RANGE_DAYS} days."
        raise RuleBroken.because("range", message, field="last_day")
    starts = sorted({start for start in _starts(job, values) if start > now})
    if not starts:
        raise RuleBroken.because("range", "Every start in this range is past.", field="last_day")
    pmax = resource_positions.pmax_curve(resource, starts[0], starts[-1] + job.length)
    filings = [
        Filing(
            kind=Kind.FORCED,
            nature_of_work="PLANT_MAINTENANCE",
            start_at=start_at,
            end_at=start_at + job.length,
            curtailment_mw=pmax.during(start_at, start_at + job.length).highest_mw
            if job.mw is None
            else job.mw,
        )
        for start_at in starts
    ]
    checks = shape_checks(filings[0], pmax_mw=pmax.highest_mw, values=values)
    enforce(check for check in checks if check.code == "curtailment")
    period = whole_days(starts[0], filings[-1].end_at)
    held, flexible = (
        resource_positions.position(resource, *period, flexible=each) for each in (False, True)
    )
    pricer, order = pricer_for([resource]), [*list(TERMS)[1:], Kind.FORCED]
    slots = [_slot(each, held, flexible, pricer, values, now) for each in filings]
    return sorted(
        slots,
        key=lambda s: (s.charge_usd, order.index(s.kinds[0]), s.replace_mw, s.uncovered_usd),
    )


def _starts(job: Job, values: Values) -> Iterator[datetime]:
    """Each day at the time asked for, and at the end of on-peak hours if it then fits off-peak."""
    _, evening_hour = formats.clock_hours(values.text("on_peak_hours"))
    for offset in range((job.last_date - job.first_date).days + 1):
        day = job.first_date + offset * DAY
        yield datetime.combine(day, job.start_time, MARKET_ZONE).astimezone(UTC)
        evening_at = wall_clock(day, evening_hour)
        if evening_at + job.length <= next_on_peak(evening_at, values):
            yield evening_at


def _slot(
    filing: Filing,
    held: Position,
    flexible: Position,
    pricer: Pricer,
    values: Values,
    now: datetime,
) -> Slot:
    resource, period = held.resource, (filing.start_at, filing.end_at)
    has_ra = any(each.committed.during(*period).highest_mw for each in (held, flexible))
    facts = Facts(pmax_mw=resource.at(filing.start_at).pmax_mw, has_ra=has_ra)
    kinds = windows.open_kinds(filing, received_at=now, values=values, facts=facts)
    kinds.sort(key=lambda kind: kind == Kind.FORCED)
    best, days = replace(filing, kind=kinds[0], edition=edition_in(values)), whole_days(*period)
    own = held.during(*days)
    taken = resource_positions.ra_taken(own, filing.curve.over(*days), in_effect=False)
    terms = best.terms
    is_replaced = terms.takes_replacement or terms.has_duty
    need = replacement_need(own, taken).spans() if is_replaced else ()
    moves = [
        Commitment(relieves=resource, product=Product.SYSTEM, start_at=first, end_at=last, mw=mw)
        for first, last, mw in need
    ]
    charge_usd, uncovered_usd = (
        max(pricer.quote(scenario).added_usd, ZERO) if taken.highest_mw else ZERO
        for scenario in (
            Scenario.of(
                resource, filing.curve, moves, like=best, by_notice=terms.excuses_any_notice
            ),
            Scenario.of(resource, filing.curve, like=filing),
        )
    )
    last_at = windows.bounds(best, now, values, facts).last_at if best.kind != Kind.FORCED else None
    return Slot(*period, kinds, last_at, taken.highest_mw, charge_usd, uncovered_usd)
