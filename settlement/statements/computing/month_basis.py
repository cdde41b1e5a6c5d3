"""Builds the basis of a month: from today's values, or from what a run kept."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from outages.fleet import ledger
from outages.fleet.models import GENERIC as GENERIC_PRODUCTS
from outages.platform.errors import RuleBroken
from outages.tariff.calendar import is_workday
from outages.tariff.models import MarketValue
from outages.tariff.months import Month
from outages.tariff.parameters import Values, catalogue, values_on
from settlement import scp
from settlement.availability.basis import Basis
from settlement.availability.units import GENERIC
from settlement.gathering.units_on_file import read_units
from settlement.scp.assessment import history
from settlement.statements.models import Run

HISTORY_YEARS, IMPORTS_OWN_STANDARD_FROM_YEAR = 3, 2016


def basis_of(
    month: Month, rules: str, values: Values, standards: Mapping[str, Fraction] | None = None
) -> Basis:
    workdays = tuple(day.day for day in month.dates if is_workday(day))
    return Basis(
        rules=rules, month=month, values=values, workdays=workdays, standards=standards or {}
    )


def kept(basis: Basis) -> dict[str, Any]:
    """What a run stores of its basis, besides the values."""
    standards = {pool: str(each) for pool, each in basis.standards.items()}
    return {"workdays": list(basis.workdays), "standards": standards, "method": basis.method}


def kept_standards(run: Run) -> dict[str, Fraction]:
    return {pool: Fraction(each) for pool, each in run.basis.get("standards", {}).items()}


def widest_values(day: date) -> Values:
    """Those in force, and for a value that came later, its first."""
    first = {name: each.shipped[0] for name, each in catalogue().items()}
    return Values(day, first | values_on(day).in_force)


def kept_values(run: Run) -> Values:
    """Those that a run used. Any that it had no need of are today's for its month."""
    used = {
        each["name"]: MarketValue(
            **{name: each[name] for name in ("name", "value", "standing", "source")},
            effective_date=date.fromisoformat(each["effective_date"]),
        )
        for each in run.values
    }
    return Values(run.month_date, widest_values(run.month_date).in_force | used)


def kept_basis(run: Run, values: Values) -> Basis:
    return Basis(
        rules=run.rules,
        month=run.month,
        values=values,
        workdays=tuple(run.basis["workdays"]),
        standards=kept_standards(run),
        method=run.method,
    )


def _years_before(month: Month) -> list[Month]:
    return [month - 12 * years for years in range(1, HISTORY_YEARS + 1)]


def _no_standard(month: Month, missing: list[Month], what: str = "RA") -> RuleBroken:
    labels = ", ".join(each.label for each in missing)
    message = (
        f"{month.label} needs an availability standard. Give one, or load the plans and outages "
        f"of the three years before: no {what} is on file for {labels}."
    )
    return RuleBroken.because("standard", message, field="standard", rule="40.9.4.1")


def require_history(month: Month) -> None:
    missing = [
        each
        for each in _years_before(month)
        if not ledger.commitments_during(each.start_at, each.end_at)
        .filter(product__in=GENERIC_PRODUCTS)
        .exists()
    ]
    if missing:
        raise _no_standard(month, missing)


def standards_of(
    month: Month, given_pct: Decimal | None, *, has_imports: bool
) -> dict[str, Fraction]:
    """One that is given holds for every pool. Imports have their own history from 2016."""
    if given_pct is not None:
        return {GENERIC: Fraction(given_pct) / 100}
    own_history = has_imports and month.year >= IMPORTS_OWN_STANDARD_FROM_YEAR
    past = [
        (read_units(each), basis_of(each, scp.NAME, widest_values(each.first_date)))
        for each in _years_before(month)
    ]
    standards = {}
    for pool in (GENERIC, scp.IMPORTS) if own_history else (GENERIC,):
        sums = {
            basis.month: history(units, basis, for_year=month.year, imports=pool == scp.IMPORTS)
            for units, basis in past
        }
        if missing := [each for each, (ra_ws, _) in sums.items() if not ra_ws]:
            raise _no_standard(month, missing, f"{pool} RA that enters the standard")
        standards[pool] = Fraction(*(sum(each[at] for each in sums.values()) for at in (1, 0)))
    return standards
