"""Turns exact results into the unsaved rows of a run. Rounding for show happens only here."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from outages.platform.units import count_text, from_cents, mwh, round_half_up
from settlement import scp
from settlement.availability import series
from settlement.availability.basis import Basis
from settlement.availability.framing import days_with_bids
from settlement.availability.must_offer import Missed
from settlement.availability.outcomes import Outcome
from settlement.availability.units import FLEXIBLE
from settlement.raaim.money import share_out
from settlement.statements.computing.month_inputs import Sources, cents, is_advisory
from settlement.statements.computing.rulesets import Settled
from settlement.statements.models import Allocation, Line, MissedOffer, Pool, Run


def _percent(share: Fraction, places: int) -> Decimal:
    return round_half_up(share * 100, places)


def windows_of(basis: Basis) -> list[list[int]]:
    """Each workday's generic assessment hours."""
    hours = basis.hours
    days = (hours.windows[basis.generic.mask & (hours.day == day)] for day in basis.workdays)
    return [[int(each[0, 0]), int(each[-1, 1])] for each in days]


def pool_row(run: Run, name: str, settled: Settled, found: Sources) -> Pool:
    terms, distribution = settled.terms, settled.distribution
    first_left = None if name == FLEXIBLE else next(iter(found.left_by.values()), None)
    return Pool(
        run=run,
        product=name,
        opened_from=found.left_by.get(name, first_left),
        opening_usd=from_cents(distribution.opening_cents),
        charges_usd=from_cents(distribution.charges_cents),
        payments_usd=from_cents(-distribution.payments_cents),
        closing_usd=from_cents(distribution.closing_cents),
        price_usd=round_half_up(terms.price_usd, 6),
        rate_usd=round_half_up(distribution.rate_usd, 4),
        is_capped=distribution.capped,
        is_advisory=is_advisory(found.values) or name == scp.ADVISORY,
        lower_bound_pct=_percent(terms.lower_bound, 6),
        upper_bound_pct=_percent(terms.upper_bound, 6),
    )


def _unbid_days(outcome: Outcome, basis: Basis) -> int:
    """Those on which it owed anything, and a market that it is assessed in has no bid on file."""
    markets = (series.DAY_AHEAD,) if basis.rules == scp.NAME else series.MARKETS
    with_bids = np.all([days_with_bids(outcome.unit, each, basis) for each in markets], axis=0)
    return sum(1 for each in outcome.days if each.owed_ws and not with_bids[each.day])


def own_figures(outcome: Outcome) -> dict[str, Any]:
    """The fields of a line that no other resource's result can change."""
    return {
        "resource_id": outcome.unit.id,
        "sc_id": outcome.unit.sc_id,
        "product": outcome.product,
        "obligation_mw": round_half_up(outcome.obligation_mw, 4),
        "availability_pct": _percent(outcome.availability, 4),
        "eligible_mw": round_half_up(outcome.eligible_mw, 4),
        "charge_usd": from_cents(outcome.charge_cents),
    }


def line_row(outcome: Outcome, pool: Pool, settled: Settled, basis: Basis) -> Line:
    unit, working, notes = outcome.unit, dict(outcome.working), list(outcome.notes)
    if (days := tuple(each.day for each in outcome.days)) != basis.workdays:
        working["days"] = list(days)
    if unit.has_bids and (basis.rules != scp.NAME or unit.is_import):
        working["unbid_days"] = unbid = _unbid_days(outcome, basis)
        if unbid:
            notes.append(
                f"Outage-based on {count_text(unbid, 'day')}: where a market has no bid on file, "
                "it is taken to have offered PMax."
            )
    return Line(
        **own_figures(outcome),
        pool=pool,
        margin_mwh=mwh(outcome.margin_ws),
        payment_usd=from_cents(-settled.distribution.amounts[unit.code].payment_cents),
        days=[[round(each.owed_ws), round(each.met_ws)] for each in outcome.days],
        working=working,
        notes=notes,
    )


def allocation_rows(pool: Pool, found: Sources) -> list[Allocation]:
    """What December leaves goes by yearly load, or for the flexible pool by flexible obligation."""
    weights = {
        each.code: Fraction(
            each.flexible_obligation_mw if pool.product == FLEXIBLE else each.load_mwh
        )
        for each in found.shares
    }
    total = sum(weights.values())
    if found.basis.rules == scp.NAME or not (pool.closing_usd and total):
        return []
    shared = share_out(cents(pool.closing_usd), weights)
    return [
        Allocation(
            pool=pool,
            lse_id=each.lse_id,
            share_pct=_percent(weights[each.code] / total, 4),
            amount_usd=from_cents(-shared[each.code]),
        )
        for each in found.shares
        if weights[each.code]
    ]


def missed_row(missed: Missed) -> MissedOffer:
    return MissedOffer(
        resource_id=missed.unit.id,
        sc_id=missed.unit.sc_id,
        market=missed.market,
        hours=int(missed.hours.sum()),
        **{
            f"{name}_mwh": mwh(sum(each.tolist()))
            for name in ("unoffered", "uneconomic", "generated", "ancillary", "ruc")
            if (each := getattr(missed, f"{name}_ws")) is not None
        },
    )
