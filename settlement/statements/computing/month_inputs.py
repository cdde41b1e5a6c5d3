"""Gathers all that a month is computed from: as now on file, or as a run kept it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from outages.fleet.models import SupplyPlan
from outages.fleet.tenures import transferred
from outages.platform.database import consistent_read
from outages.platform.errors import Conflict
from outages.tariff import formats
from outages.tariff.months import Month
from outages.tariff.parameters import Values, values_on
from settlement import scp
from settlement.availability.basis import Basis
from settlement.availability.units import Unit
from settlement.backstop.payment import Bearer, Term
from settlement.backstop.terms import read_terms
from settlement.gathering.units_on_file import read_units
from settlement.other_amounts.netting import Day, Subsystem
from settlement.other_amounts.reading import Demand, read_demand, read_subsystems
from settlement.statements import selectors
from settlement.statements.computing import month_basis
from settlement.statements.models import Pool, Run, Sheet

ASSUMED_LSE = "ASSUMED"
"""The buyer in the supply plans that an estimate makes up."""


class Share(NamedTuple):
    lse_id: int
    code: str
    load_mwh: str
    flexible_obligation_mw: str


_read_shares: Callable[[int], list[Share]]


def register_shares(reader: Callable[[int], list[Share]]) -> None:
    """`yearend` keeps the LSEs' shares of a year, and stands above this app."""
    global _read_shares
    _read_shares = reader


@dataclass(frozen=True, kw_only=True)
class Sources:
    basis: Basis
    values: Values
    units: list[Unit]
    left_cents: Mapping[str, int]
    """What each pool of the month before hands on."""
    left_by: Mapping[str, Pool] = field(default_factory=dict)
    has_month_before: bool = False
    shares: list[Share] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    revises: Run | None = None
    has_assumed_plans: bool = False
    demand: list[Demand] = field(default_factory=list)
    subsystems: list[Subsystem] = field(default_factory=list)


def is_advisory(values: Values) -> bool:
    return formats.switch(values.text("advisory_month"))


def cents(amount_usd: Decimal) -> int:
    return int(amount_usd * 100)


def handed_on(pools: list[Pool], run: Run, values: Values) -> dict[str, Pool]:
    """Advisory money was never collected, so it rolls only into another advisory month."""
    rolling = (each for each in pools if each.run.rolls_over and run.rules != scp.NAME)
    return {each.product: each for each in rolling if each.is_advisory == is_advisory(values)}


def on_file(run: Run) -> Sources:
    """One consistent read. A recalculation keeps its statement's standard.

    It keeps its SCs too, but for a resource whose changes of SC are on file by date.
    """
    month = run.month
    with consistent_read():
        values, units = values_on(month.first_date), read_units(month)
        revises = selectors.issued_run(month)
        if revises:
            undated = revises.sheets.exclude(resource__in=transferred())
            sc_ids = dict(undated.values_list("resource", "sc"))
            units = [replace(unit, sc_id=sc_ids.get(unit.id, unit.sc_id)) for unit in units]
        standards = {}
        if run.rules == scp.NAME:
            inherited = revises and run.standard_pct is None and month_basis.kept_standards(revises)
            has_imports = any(unit.is_import for unit in units)
            standards = (
                month_basis.kept_standards(run)
                or inherited
                or month_basis.standards_of(month, run.standard_pct, has_imports=has_imports)
            )
        before, terms = selectors.previous_pools(run), read_terms(month)
        demand = read_demand(month) if run.rules == scp.NAME else []
        subsystems = read_subsystems(month)
        has_assumed_plans = plans_in(month).filter(lse__code=ASSUMED_LSE).exists()
        shares = _read_shares(month.year) if month.number == 12 else []
    found = Sources(
        basis=month_basis.basis_of(month, run.rules, values, standards),
        values=values,
        units=units,
        left_cents={},
        shares=shares,
        terms=_with_kept_scs(terms, revises) if revises else terms,
        revises=revises,
        has_assumed_plans=has_assumed_plans,
        demand=demand,
        subsystems=_with_kept_payees(subsystems, revises) if revises else subsystems,
    )
    return opened_by(before, found, run)


def opened_by(before: list[Pool], found: Sources, run: Run) -> Sources:
    """With what the pools of the month before hand on. No resource's own result depends on it."""
    left_by = handed_on(before, run, found.values)
    left_cents = {name: cents(pool.closing_usd) for name, pool in left_by.items()}
    return replace(found, left_cents=left_cents, left_by=left_by, has_month_before=bool(before))


def _with_kept_payees(subsystems: list[Subsystem], statement: Run) -> list[Subsystem]:
    kept = {each.lse_id: each.sc_id for each in kept_subsystems(statement)}
    return [each._replace(sc_id=kept.get(each.lse_id) or each.sc_id) for each in subsystems]


def kept_subsystems(run: Run) -> list[Subsystem]:
    kept = (Subsystem(*each) for each in run.basis.get("subsystems", ()))
    return [each._replace(days=[Day(*day) for day in each.days]) for each in kept]


def kept_demand(run: Run) -> list[Demand]:
    return [Demand(*each) for each in run.basis.get("demand", ())]


def plans_in(month: Month) -> QuerySet[SupplyPlan]:
    return SupplyPlan.objects.filter(
        start_date__lte=month.last_date, end_date__gte=month.first_date
    )


def _with_kept_scs(terms: list[Term], statement: Run) -> list[Term]:
    kept = {b.lse_id: b.sc_id for term in kept_terms(statement) for b in term.bearers}
    return [
        term._replace(
            bearers=[b._replace(sc_id=kept.get(b.lse_id) or b.sc_id) for b in term.bearers]
        )
        for term in terms
    ]


def kept_terms(run: Run) -> list[Term]:
    terms = (Term(*each) for each in run.basis.get("backstop", ()))
    return [term._replace(bearers=[Bearer(*each) for each in term.bearers]) for term in terms]


def kept_units(run: Run, **wanted: object) -> list[Unit]:
    rows = Sheet.objects.filter(run=run, **wanted).order_by("pk").values_list("content", flat=True)
    return [Unit.decode(bytes(content)) for content in rows]


def require_inputs(run: Run) -> None:
    if not run.keeps_inputs:
        message = f"{run} kept no inputs, as it is from an earlier release. Run the month again."
        raise Conflict.because("no_inputs", message)


def as_kept(run: Run) -> Sources:
    require_inputs(run)
    values = month_basis.kept_values(run)
    return Sources(
        basis=month_basis.kept_basis(run, values),
        values=values,
        units=kept_units(run),
        left_cents={pool.product: cents(pool.opening_usd) for pool in run.pools.all()},
        shares=[Share(*each) for each in run.basis["shares"]],
        terms=kept_terms(run),
        demand=kept_demand(run),
        subsystems=kept_subsystems(run),
    )
