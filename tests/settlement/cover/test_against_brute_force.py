"""Small random months. The plan is filed for real, and set beside every plan of a coarse grid."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import product

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, note, settings
from hypothesis import strategies as st

from outages.fleet.models import Commitment
from outages.platform.clock import HOUR
from outages.platform.units import from_cents
from substitution.judging.prices import cost_usd
from tests.support.cast import pt
from tests.support.covering import asked, carry_out, plan_of
from tests.support.settling import register, sell

ROUNDING_USD = Decimal(1)
"""MW are rounded up to hundredths, and a request is not worth filing for a few cents."""
TODAY = pt("2024-07-05 09:00")
DAYS = [pt("2024-07-09"), pt("2024-07-10")]
PAYING_HOURS = {"generic": (16, 21), 1: (5, 22), 2: (16, 21)}


@dataclass
class Case:
    rules: str
    generic: int
    flexible: int
    category: int
    lost: int
    lost_before: int
    """On days that cover can no longer reach."""
    second_lost: int
    spare: int
    offered: int
    price: int


def tens(least, most):
    return st.integers(least, most).map(lambda each: 10 * each)


cases = st.builds(
    Case,
    rules=st.sampled_from(["raaim-2018", "raaim-2018", "raaim-2016"]),
    generic=tens(4, 10),
    flexible=st.just(0) | tens(2, 10),
    category=st.sampled_from([1, 2]),
    lost=tens(5, 10),
    lost_before=tens(0, 10),
    second_lost=st.just(0) | tens(5, 10),
    spare=tens(0, 6),
    offered=tens(1, 10),
    price=st.sampled_from([5, 60, 200, 400, 900, 2000]),
)


def arrange(cast, case):
    """P, and perhaps Q, are out on two days. The SC's S, and a rival's R, could cover them."""
    cast.set_value("rule_set", case.rules, "2024-01-01")
    for code in "ACD":  # The usual cast has nothing to lend.
        cast.report(f"{ord(code)},{code},PLANNED,PLANT_MAINTENANCE,2024-07-01,2024-08-01,100")
    for code, pmax_mw, sc in (("P", 100, "OWN"), ("Q", 100, "OWN"), ("R", 100, "RIVAL")):
        register(cast, code, pmax_mw=pmax_mw, sc=sc)
    sell(cast, "P", case.generic, case.flexible, case.category)
    needs = {("P", "generic"): case.generic - 100 + case.lost}
    needs["P", "flexible"] = case.flexible - 100 + case.lost
    cast.file("2024-07-09", "2024-07-11", on="P", mw=case.lost)
    if case.lost_before:
        cast.report(
            f"1,P,FORCED,PLANT_TROUBLE,2024-07-01 00:00,2024-07-03 00:00,{case.lost_before}"
        )
    sell(cast, "Q", 100)
    if case.second_lost and not case.flexible:
        cast.file("2024-07-09", "2024-07-11", on="Q", mw=case.second_lost)
        needs["Q", "generic"] = case.second_lost
    if case.spare:
        register(cast, "S", pmax_mw=case.spare)
    for each in ("generic", "flexible"):
        cast.offer("R", case.offered, case.price, product=each)
    return {key: mw for key, mw in needs.items() if mw > 0}


def day_plans(cast, case, needs, day):
    """Each need takes none, half or all of itself on one day: from S first, and then from R."""
    units = {code: cast.resource(code) for code in "PQR" + "S" * bool(case.spare)}
    for shares in product((0, Decimal("0.5"), 1), repeat=len(needs)):
        left = {(c, p): mw for c, mw in (("S", case.spare), ("R", case.offered)) for _, p in needs}
        moves, cost = [], 0
        for ((code, kind), need_mw), share in zip(needs.items(), shares, strict=True):
            hours = PAYING_HOURS[case.category if kind == "flexible" else kind]
            start_at, end_at, wanted = day + hours[0] * HOUR, day + hours[1] * HOUR, need_mw * share
            for giver in "SR":
                if mw := Decimal(min(wanted, left[giver, kind])):
                    wanted, left[giver, kind] = wanted - mw, left[giver, kind] - mw
                    cost += cost_usd(case.price * (giver == "R"), [(start_at, end_at, mw)])
                    move = Commitment(resource=units[giver], relieves=units[code], mw=mw)
                    move.start_at, move.end_at, move.source = start_at, end_at, "substitution"
                    move.product = "system" if kind == "generic" else kind
                    move.flexible_category = case.category if kind == "flexible" else None
                    moves.append(move)
        yield moves, cost


@pytest.mark.slow
@settings(
    max_examples=12,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(case=cases)
def test_the_plan_is_what_is_settled_and_no_other_plan_costs_less(cast, case):
    with transaction.atomic():
        needs = arrange(cast, case)
        plan = plan_of(cast, now=TODAY)
        note(f"{case}: {asked(plan)}")
        total_usd = plan.charge_after_usd + plan.cost_usd
        each_day = [list(day_plans(cast, case, needs, day)) for day in DAYS]
        least_usd = min(
            from_cents(plan.before.after([*first, *second]).charge_cents) + cost + more
            for (first, cost), (second, more) in product(*each_day)
        )
        assert total_usd <= least_usd + ROUNDING_USD
        assert total_usd < plan.charge_before_usd or not plan.requests
        assert carry_out(cast, plan, TODAY) == plan.charge_after_usd
        transaction.set_rollback(True)
