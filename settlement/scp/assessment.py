"""Each resource's month under `scp`, priced (40.9.6, 40.9.7.3), and the standard (40.9.4.1)."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from outages.platform.units import HOUR_SECONDS, WATTS_PER_MW
from outages.tariff import formats
from settlement.availability.basis import Basis
from settlement.availability.framing import by_hour
from settlement.availability.outcomes import Amount, Outcome, Tally
from settlement.availability.units import GENERIC, Unit
from settlement.raaim import money
from settlement.scp import ADVISORY, IMPORTS
from settlement.scp.availability import Instants, assessed_hours

USE_LIMITED_FROM_YEAR = 2012
"""The first compliance year whose standard takes in use-limited resources (40.9.4.1(4))."""


def terms_of(basis: Basis, pool: str = GENERIC) -> money.Terms:
    standard, band = basis.standards.get(pool, basis.standards[GENERIC]), basis.share("scp_band")
    return money.Terms(
        price_usd=Fraction(basis.values.number("scp_price")) * 1000 / 12,
        lower_bound=standard - band,
        upper_bound=standard + band,
        payment_cap=Fraction(basis.values.number("payment_cap")),
    )


def charged_mw(*, ra: Fraction, x: Fraction, pmin: Fraction, lower_bound: Fraction) -> Fraction:
    """P of 40.9.6.1."""
    if x >= ra * lower_bound:
        return Fraction(0)
    if x >= pmin:
        return ra * lower_bound - x
    return max(ra - x / pmin * (ra * (1 - lower_bound) + pmin), Fraction(0))


def _pool_of(unit: Unit, basis: Basis) -> str:
    if unit.is_import:
        return IMPORTS
    is_new = unit.is_rated_by_output and formats.switch(basis.values.text("scp_output_advisory"))
    return ADVISORY if is_new else GENERIC


def assess(units: Iterable[Unit], basis: Basis) -> Iterator[Outcome]:
    fleet = {unit.code: unit for unit in units}
    for unit in fleet.values():
        instants = Instants(unit, fleet, basis)
        at = instants.levels()
        owed, met = (
            basis.hours.by_day(instants.pieces.total(at[name]), instants.among)[0].tolist()
            for name in ("owed", "met")
        )
        if any(owed):
            yield _priced(unit, [Tally(d, owed[d - 1], met[d - 1]) for d in basis.workdays], basis)


def _priced(unit: Unit, days: list[Tally], basis: Basis) -> Outcome:
    pool, hours = _pool_of(unit, basis), int(assessed_hours(unit, basis).sum())
    terms, per_mw = terms_of(basis, pool), hours * HOUR_SECONDS * WATTS_PER_MW
    ra = Fraction(sum(each.owed_ws for each in days), per_mw)
    x = Fraction(sum(each.met_ws for each in days), per_mw)
    pmins = by_hour(unit, basis, lambda each: max(each.pmin_w, 0))[assessed_hours(unit, basis)]
    pmin = Fraction(int(pmins.sum()), hours * WATTS_PER_MW)
    performance, lower = money.Performance(ra, x / ra), terms.lower_bound
    if unit.is_import:
        formula = "import"
        charged = ra - x / lower if x < ra * lower else Fraction(0)
        eligible = ra if performance.availability > terms.upper_bound else Fraction(0)
    else:
        formula = "above_pmin" if x >= pmin else "below_pmin"
        charged = charged_mw(ra=ra, x=x, pmin=pmin, lower_bound=lower)
        eligible = money.eligible_mw(performance, terms)
    figures = {"x_mw": x, "pmin_mw": pmin, "charged_mw": charged}
    return Outcome(
        unit=unit,
        product=GENERIC,
        pool=pool,
        obligation_mw=ra,
        availability=performance.availability,
        charge_cents=money.cents_for(charged, terms),
        eligible_mw=eligible,
        margin_ws=(x - ra * lower) * per_mw,
        days=days,
        working={"hours": hours, "formula": formula} | {k: str(v) for k, v in figures.items()},
    )


def history(
    units: Iterable[Unit], basis: Basis, *, for_year: int, imports: bool
) -> tuple[Amount, Amount]:
    """A past month's RA and available watt-seconds. Exempt contracts count, but for imports'."""
    fleet = {unit.code: unit for unit in units}
    ra_ws = available_ws = 0
    for unit in fleet.values():
        is_left_out = unit.is_use_limited and for_year < USE_LIMITED_FROM_YEAR
        if unit.is_import == imports and not is_left_out:
            instants = Instants(unit, fleet, basis)
            at = instants.levels()
            ra_ws += sum(instants.pieces.total(at["owed" if imports else "ra"])[0].tolist())
            available_ws += sum(
                instants.pieces.total(at["met" if imports else "available"])[0].tolist()
            )
    return ra_ws, available_ws
