"""Worked by hand. August 2010 has 22 workdays of 5 hours, and the price is $41,000 / 12.

With a standard of 96%, the band is from 93.5% to 98.5%.
"""

from decimal import Decimal

import pytest

from outages.platform.errors import RuleBroken
from settlement.statements.explaining.drill import Drill
from tests.support.settling import bid, exempt, figures, hourly, register, sell, settle

AUGUST, AFTERNOON = "2010-08", range(14, 19)
WEEK = [f"2010-08-0{day}" for day in range(2, 7)]


@pytest.fixture(autouse=True)
def a_sells_100_mw(cast):
    sell(cast, "A", 100, month=AUGUST)


def out_for_a_week(cast, code="A", mw=100, kind="FORCED", nature="PLANT_TROUBLE"):
    cast.report(f"{code}1,{code},{kind},{nature},2010-08-02 00:00,2010-08-07 00:00,{mw}")


def august(cast):
    return settle(cast, AUGUST, standard_pct=Decimal(96))


def line(cast, code="A"):
    return figures(august(cast), code).get("generic")


@pytest.mark.parametrize(
    ("pmin_mw", "charge"),
    [
        (77, "55443.18"),  # 93.5 - 77.2727 MW
        (80, "56200.28"),  # 100 - 77.2727 / 80 x (6.5 + 80) MW
    ],
)
def test_below_pmin_the_second_formula_applies(cast, pmin_mw, charge):
    register(cast, "A", pmin_mw=pmin_mw)
    out_for_a_week(cast)
    assert line(cast) == ("100.0000", "77.2727", charge, "0.00")


@pytest.mark.parametrize(
    ("kind", "nature", "availability"),
    [
        ("PLANNED", "PLANT_MAINTENANCE", "100.0000"),
        ("FORCED", "TRANSMISSION_INDUCED", "100.0000"),
        ("FORCED", "UNIT_TESTING", "77.2727"),
    ],
)
def test_what_does_not_count_does_not_lower_the_ra_owed_either(cast, kind, nature, availability):
    out_for_a_week(cast, kind=kind, nature=nature)
    assert line(cast)[:2] == ("100.0000", availability)


def test_nothing_rolls_over(cast):
    sell(cast, "C", 100, month="2010-09")
    out_for_a_week(cast)
    assert august(cast).pools.get().closing_usd == Decimal("55443.18")
    assert settle(cast, "2010-09", standard_pct=Decimal(96)).pools.get().opening_usd == 0


def test_a_resource_rated_by_output_has_the_greater_of_its_output_and_its_derated_nqc(cast):
    """Half its PMax is out, so 20 of its 40 MW. On the Monday it delivered 30: 790 of 880."""
    register(cast, "WIND", "wind", rated_by_output="yes")
    cast.load("nqc", "resource_id,month,nqc_mw\nWIND,2010-08,40")
    sell(cast, "WIND", 40, month=AUGUST)
    out_for_a_week(cast, "WIND", 50)
    hourly(cast, "metered_output", "output_mwh", 30, on="WIND", days=WEEK[:1], hours=AFTERNOON)
    assert line(cast, "WIND")[:2] == ("40.0000", "89.7727")

    cast.set_value("scp_output_advisory", "on", "2010-08-01")
    advisory = august(cast).lines.get(resource__code="WIND")
    assert advisory.pool.is_advisory
    assert line(cast)[3] == "0.00"  # Its charge pays nobody else.
    drill = Drill(advisory)
    (stretch,) = drill.stretches(drill.hour(2, 14))
    assert [step.result for step in stretch.steps] == ["50 MW", "20 MW", "30 MW"]


def test_a_derate_falls_pro_rata_on_an_exempt_contract(cast):
    """60 of its 100 MW are assessed, and they bear 30 of a 50 MW loss."""
    exempt(cast, "A", "scp_contract", 40)
    out_for_a_week(cast, mw=50)
    assert line(cast)[:2] == ("60.0000", "88.6364")


@pytest.mark.parametrize(
    ("ground", "owed"),
    [("demand_response", None), ("modified_reserve_sharing", "30.0000"), ("qf", "100.0000")],
)
def test_its_grounds_are_not_raaims(cast, ground, owed):
    cast.plans("A,2010-08-01,2010-08-31,70,30,LSE1")
    exempt(cast, "A", ground)
    assert (line(cast) or [None])[0] == owed


def test_a_substitutes_outage_counts_against_the_resource_that_it_covers(cast):
    out_for_a_week(cast)
    header = "outage_mrid,substitute_id,start,end,product,mw"
    cast.load("substitutions", f"{header}\nA1,C,2010-08-02,2010-08-07,generic,100")
    assert line(cast)[:2] == ("100.0000", "100.0000")
    cast.report("C1,C,FORCED,PLANT_TROUBLE,2010-08-06 00:00,2010-08-07 00:00,100")
    assert (line(cast)[:2], line(cast, "C")) == (("100.0000", "95.4545"), None)


@pytest.fixture
def imports(cast):
    """X offers nothing for a week, in a contract of three hours a day. Y misses nothing."""
    register(cast, "X", "other", non_resource_specific="yes", contract_hours="Mon-Fri 14-16")
    register(cast, "Y", "other", non_resource_specific="yes")
    sell(cast, "X", 100, month=AUGUST)
    sell(cast, "Y", 50, month=AUGUST)
    bid(cast, "DA", 0, on="X", days=WEEK, hours=AFTERNOON)


def test_imports_have_their_own_formula_and_pool(cast, imports):
    run = august(cast)
    assert figures(run, "X")["generic"][1:3] == ("77.2727", "59297.52")  # 100 - 77.2727 / 0.935 MW
    assert figures(run, "Y")["generic"][3] == "-59297.52"
    assert figures(run, "A")["generic"][3] == "0.00"


def test_only_a_contracts_hours_are_assessed(cast, imports):
    bid(cast, "DA", 100, on="X", days=WEEK, hours=(14, 15, 16))
    assert line(cast, "X")[:2] == ("100.0000", "100.0000")


@pytest.mark.parametrize(
    ("flags", "availability"),
    [("yes,no", "80.9524"), ("no,yes", "81.8182"), ("no,no", "77.7273")],
    ids=["path out: 17 of 21", "not accepted: 18 of 22", "neither: 17.1 of 22"],
)
def test_an_import_is_spared_a_failed_path_and_a_bid_not_accepted(
    cast, imports, flags, availability
):
    monday = {"on": "X", "days": WEEK[:1], "hours": AFTERNOON}
    bid(cast, "DA", 10, **monday)
    hourly(cast, "import_hours", "path_out,not_accepted", flags, **monday)
    assert line(cast, "X")[1] == availability


def test_the_standard_comes_from_the_same_month_of_the_three_years_before(cast):
    out_for_a_week(cast)
    sell(cast, "A", 100, month="2011-08")
    with pytest.raises(RuleBroken, match="no RA is on file for August 2012"):
        settle(cast, "2013-08")
    sell(cast, "A", 100, month="2012-08")
    exempt(cast, "A", "scp_contract", 40)

    run = settle(cast, "2013-08")

    assert "standard is 92.6471%, from the three years before" in run.notes[0]  # 63 of 68 days
    assert run.pools.get().lower_bound_pct == Decimal("90.147059")


def test_the_imports_own_standard_leaves_out_their_exempt_contracts(cast):
    for code in ("X", "EXEMPT"):
        register(cast, code, non_resource_specific="yes")
    for year in range(2013, 2017):
        for code in ("A", "X", "EXEMPT"):
            sell(cast, code, 100, month=f"{year}-08")
    exempt(cast, "EXEMPT", "scp_contract")
    cast.report("1,EXEMPT,FORCED,PLANT_TROUBLE,2015-08-01,2015-09-01,100")
    assert "import availability standard is 100%" in settle(cast, "2016-08").notes[1]


@pytest.mark.parametrize(
    ("month", "price_usd"),
    [("2011-03", "3416.67"), ("2011-04", "4583.33"), ("2012-03", "5625"), ("2016-10", "5906.67")],
)
def test_the_price_is_a_twelfth_of_that_years(cast, month, price_usd):
    pool = settle(cast, month, standard_pct=Decimal(96)).pools.get()
    assert round(pool.price_usd, 2) == Decimal(price_usd)
