"""Random fleets under each edition. Every plan must pass its checks, and settle as it said."""

from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from outages.platform.clock import HOUR, MINUTE
from tests.support.cast import pt, short
from tests.support.covering import carry_out, plan_of
from tests.support.settling import register

SOLD = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category"


def stamp(instant):
    return f"2024-{short(instant)}"


def arrange(cast, random, edition, now):
    cast.set_value("outage_edition", edition, "2021-01-01")
    for code in ("P1", "P2", "P3"):
        area = random.choice(["", "Fresno"])
        register(cast, code, local_area=area)
        mw, flexible = random.choice([60, 100]), random.choice(["0,", "40,1", "90,2", "50,3"])
        sold = f"0,{mw}" if area else f"{mw},0"
        cast.load("supply_plans", f"{SOLD}\n{code},2024-07-01,2024-08-31,{sold},{flexible}")
    earlier = "FORCED,PLANT_TROUBLE,2024-07-01 00:00,2024-07-02 22:00"  # It uses up the dead band.
    cast.report(*(f"{n},{code},{earlier},70" for n, code in enumerate(("A", "P1", "P2", "P3"), 1)))
    for code in ("R1", "R2"):
        register(cast, code, sc="RIVAL", local_area="Fresno", flexible_category=1)
        for product in ("generic", "flexible"):
            start_at = now + random.randrange(-24, 48) * HOUR
            period = stamp(start_at), stamp(start_at + timedelta(random.randint(2, 6)))
            price = random.choice([20, 150, 900])
            cast.offer(code, random.choice([33, 70]), price, *period, product=product)
    for code in random.sample(["A", "P1", "P1", "P2", "P3", "C"], 4):
        start_at = now + random.randrange(0, 60 * 40) * MINUTE
        end_at = start_at + random.randrange(60 * 6, 60 * 100) * MINUTE
        steps = {stamp(start_at + (end_at - start_at) // 2): 25} if random.random() < 0.4 else {}
        mw = 50 if code == "P1" else random.choice([Decimal("47.125"), 100])
        cast.file(stamp(start_at), stamp(end_at), on=code, mw=mw, steps=steps, now=now)


@pytest.mark.slow
@pytest.mark.parametrize("edition", ["2015", "2020", "2021"])
@pytest.mark.parametrize("at", ["07-09 07:10", "07-16 15:45", "07-30 10:20"])
def test_a_plan_passes_every_check_and_settles_to_the_cent(cast, edition, at):
    now = pt(f"2024-{at}")
    arrange(cast, Random(f"{edition} {at}"), edition, now)
    plan = plan_of(cast, now=now)
    assert plan.saving_usd > 0
    assert carry_out(cast, plan, now) == plan.charge_after_usd
    assert plan_of(cast, now=now).saving_usd < plan.saving_usd / 100


@pytest.mark.parametrize(("seed", "after_usd"), [(333, "31460.32"), (411, "21777.62")])
def test_daily_cover_that_must_run_on_into_a_day_with_other_cover(cast, seed, after_usd):
    random = Random(seed)
    day = random.choice(["03", "09", "12", "16", "29", "30", "31"])
    now = pt(f"2024-07-{day} {random.randrange(24):02}:{random.randrange(60):02}")
    arrange(cast, random, "2021", now)
    plan = plan_of(cast, now=now)
    assert carry_out(cast, plan, now) == plan.charge_after_usd == Decimal(after_usd)
    assert plan_of(cast, now=now).requests == []
