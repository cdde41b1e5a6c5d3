"""UCAP, where a resource changes. Of the 100 listed hours of 2024, 48 come before 3 July."""

import pytest

from outages.platform.clock import HOUR, iso_text
from settlement.ucap import exemptions, selectors
from settlement.ucap.history import History
from tests.settlement.ucap.test_studies import LAST_YEAR, NOW, ask, list_hours, out, peak, study
from tests.support.cast import pt
from tests.support.settling import register, sell


@pytest.fixture(autouse=True)
def listed(cast):
    list_hours(cast)


@pytest.mark.parametrize("method", ["caiso", "cpuc"])
def test_each_hour_is_measured_on_its_own_pmax_and_each_month_rated_on_its_own(cast, method):
    """100 MW are all of it for 48 hours, and a quarter of it for 52."""
    out(cast, 100)
    register(cast, "A", pmax_mw=400, effective_date="2024-07-03")
    register(cast, "A", pmax_mw=200, effective_date="2025-10-01")
    rating = peak(cast, method=method, **LAST_YEAR)
    assert rating.factor_pct == 39
    assert [each["ucap_mw"] for each in rating.months[-2:]] == ["156.0000", "78.0000"]


def test_a_later_change_of_technology_rates_only_its_own_months(cast):
    out(cast, 10)
    register(cast, "A", "solar", effective_date="2025-10-01")
    ratings = study(cast, **LAST_YEAR).ratings.filter(resource__code="A", season="peak")
    assert {e.basis: (len(e.months), e.ucap_mw) for e in ratings} == {
        "outages": (5, 90),
        "nqc": (1, 100),
    }


def test_each_sc_reads_its_own_months_and_no_outage_of_the_other(cast):
    cast.load("local_areas", "local_area,year,tac_area,requirement_mw\nFresno,2025,PGE,150")
    out(cast, 20)
    register(cast, "A", sc="RIVAL", effective_date="2025-09-01")
    done = study(cast, **LAST_YEAR)
    old, new = (
        selectors.ratings_for(each).get(resource__code="A", season="peak")
        for each in (cast.owner, cast.outsider)
    )
    assert [(len(each.months), each.ucap_mw) for each in (old, new)] == [(4, 80), (2, 80)]
    assert new.costs == [{"outage": None, "label": "An outage under another SC", "mw": "20.0000"}]
    assert (bool(old.costs[0]["outage"]), done.local[0]["ucap_mw"]) == (True, "135.0000")


def test_an_imports_past_stays_with_the_sc_that_had_it(cast):
    for code, sc in (("X", "OWN"), ("Y", "OWN"), ("Z", "RIVAL")):
        register(cast, code, "other", sc=sc, scheduling_point="MALIN")
        sell(cast, code, 100)
    out(cast, 20, "X")
    register(cast, "X", "other", sc="RIVAL", effective_date="2025-01-01")
    assert [peak(cast, code).ucap_mw for code in "XY"] == [100, 90]


def test_an_import_with_no_pmax_has_the_mw_that_it_is_committed_for(cast):
    register(cast, "X", "other", "", scheduling_point="MALIN")
    sell(cast, "X", 50)
    sell(cast, "X", 80, month="2025-07")
    out(cast, 20, "X", mw=25)
    assert peak(cast, "X").ucap_mw == 72


def test_the_cushion_takes_each_hours_version(cast):
    register(cast, "A", pmax_mw=30, effective_date="2024-07-03")
    register(cast, "RIVAL_B", "solar", 200, "RIVAL", effective_date="2024-07-03")
    starts = pt("2024-07-03") - HOUR, pt("2024-07-03")
    rows = (f"{iso_text(each)},0,0" for each in starts)
    cast.load("net_load", "\n".join(["start,net_load_mw,reserves_mw", *rows]))
    fleet = [cast.resource(code) for code in ("A", "C", "RIVAL_B")]
    history = History(fleet, *(int(pt(day).timestamp()) for day in ("2024-07-01", "2024-08-01")))
    assert list(history.cushions().values()) == [300_000_000, 30_000_000]


def test_an_exemption_stays_with_the_sc_of_its_outage(cast):
    request = ask(cast, cast.file("2024-07-01", "2024-07-06"))
    register(cast, "A", sc="RIVAL", effective_date="2024-08-01")
    exemptions.approve(actor=cast.coordinator, now=NOW, exemption=request)
    assert [selectors.exemptions_for(e).count() for e in (cast.owner, cast.outsider)] == [1, 0]
    assert (cast.inbox("owner")[-1], cast.inbox("outsider")) == (f"{request} is approved", [])
    listed = cast.browser("coordinator").get("/ucap/exemptions/?sc=OWN&export=csv")
    assert ",OWN," in listed.getvalue().decode()
