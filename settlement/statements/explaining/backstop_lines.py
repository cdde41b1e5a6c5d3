"""The arithmetic of a run's backstop payments and charges, and their differences."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction

from outages.platform.units import (
    OVER,
    TIMES,
    from_cents,
    from_watts,
    mw_text,
    number_text,
    round_half_up,
    usd_text,
)
from settlement.backstop import PAPER
from settlement.statements.computing import month_inputs
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.explaining import causes
from settlement.statements.explaining.arithmetic import Step
from settlement.statements.explaining.record_links import Record
from settlement.statements.models import BackstopLine, Difference, Run


def explain(line: BackstopLine) -> list[Step]:
    working, amount = line.working, usd_text(line.net_usd)
    if line.lse_id:
        own, total = (mw_text(from_watts(working[name])) for name in ("own_w", "total_w"))
        percent = number_text(
            round_half_up(Fraction(100 * working["own_w"], working["total_w"]), 4)
        )
        cost = usd_text(from_cents(working["cost_cents"]))
        return [
            Step(
                "Cost", f"{mw_text(line.mw)} of {line.resource} for {line.days} days", cost, PAPER
            ),
            Step("Share", f"By {working['shared_by']}: {own} {OVER} {total}", f"{percent}%", PAPER),
            Step("Charge", f"{cost} {TIMES} {percent}%, to the cent", amount, PAPER),
        ]
    factor = number_text(round_half_up(Fraction(working["factor"]), 3))
    why = "RAAIM assesses the MW, or maintenance left none to assess"
    if "availability" in working:
        percent = number_text(round_half_up(100 * Fraction(working["availability"]), 4))
        why = f"{percent}% available, rounded down to a whole percent (assumed)"
    price, days = (
        usd_text(round_half_up(Fraction(working["price_usd"]), 2)),
        line.run.month.last_date.day,
    )
    part = f" {TIMES} {line.days} of {days} days (assumed)" * (line.days < days)
    formula = f"{mw_text(line.mw)} {TIMES} {factor} {TIMES} {price} per MW-month{part}"
    return [
        Step("Availability factor", why, factor, PAPER),
        Step("Payment", formula, amount, PAPER),
    ]


def amounts(lines: Iterable[BackstopLine]) -> set[tuple[object, ...]]:
    return {(each.designation_id, each.lse_id, each.sc_id, each.net_usd) for each in lines}


def differences(old: Run, lines: list[BackstopLine], found: Sources) -> Iterator[Difference]:
    before, after = (
        {(each.designation_id, each.lse_id, each.sc_id): each for each in side}
        for side in (old.backstoplines.all(), lines)
    )
    common = list(causes.of_basis(old, found))
    for key in after | before:
        was, now_is = before.get(key), after.get(key)
        change_usd = Decimal(getattr(now_is, "net_usd", 0) - getattr(was, "net_usd", 0))
        if (line := now_is or was) and change_usd:
            yield Difference(
                resource_id=line.resource_id,
                sc_id=line.sc_id,
                product="backstop",
                backstop_before=was,
                backstop_after=now_is,
                change_usd=change_usd,
                is_indirect=False,
                causes=[asdict(each) for each in (*common, *_causes(old, was, now_is, found))],
            )


def _causes(
    old: Run, was: BackstopLine | None, now_is: BackstopLine | None, found: Sources
) -> Iterator[Record]:
    if not (was and now_is):
        line = now_is or was
        assert line
        yield Record(f"{'Added' if now_is else 'Removed'}: designation {line.designation_id}.")
    elif was.lse_id:
        if was.working["cost_cents"] != now_is.working["cost_cents"]:
            yield Record("The payment for the designation changed.")
        if any(was.working[name] != now_is.working[name] for name in ("own_w", "total_w")):
            yield Record(f"Its share changed. It goes by {now_is.working['shared_by']}.")
    elif was.working["factor"] != now_is.working["factor"]:
        (kept,) = month_inputs.kept_units(old, resource=was.resource_id)
        yield from causes.of_unit(kept, causes.as_read_by(old, found.units)[kept.id], found.basis)
