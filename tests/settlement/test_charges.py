"""A owes 100 MW for five hours on each of July's 22 workdays. Five days out cost $75,868.91."""

import io
import re
from decimal import Decimal

import pytest
from django.core.management import call_command

from outages.platform.errors import Refusal
from settlement.charges import views
from settlement.statements.models import Line, Run
from tests.settlement.test_estimate import REPORT
from tests.support.cast import pt
from tests.support.pages import plots_of, text_of
from tests.support.settling import bid, sell, settle, statement

FIVE_DAYS = Decimal("75868.91")


def rows(cast, query="", who="settlement", route=""):
    return cast.api(who).get(f"/api/v1/charges/{route}?{query}").json()["results"]


def sums(cast, query="", **asked):
    return {each["group"]: Decimal(each["charge_usd"]) for each in rows(cast, query, **asked)}


def shares(cast, query=""):
    found = rows(cast, query, route="shares/")
    return {(each["outage"], each["cause"]): Decimal(each["charge_usd"]) for each in found}


def test_outages_share_a_charge_by_the_mwh_that_were_owed(cast):
    first = cast.file("2024-07-08", "2024-07-10")
    second = cast.file("2024-07-10", "2024-07-15", nature_of_work="PLANT_MAINTENANCE")
    cast.file("2024-07-16 01:00", "2024-07-16 09:00")  # In no assessment hour.
    cast.file("2024-07-17", "2024-07-19", nature_of_work="TRANSMISSION_INDUCED")
    cast.settle()

    charge = Line.objects.get(resource__code="A").charge_usd
    found = shares(cast)
    assert set(found) == {(first.pk, "PLANT_TROUBLE"), (second.pk, "PLANT_MAINTENANCE")}
    assert found[first.pk, "PLANT_TROUBLE"] == round(charge * 2 / 5, 2)
    assert sum(found.values()) == charge


def test_outages_that_overlap_share_by_their_mw_and_no_cent_is_lost(cast):
    cast.report(*(f"{n},A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,50" for n in (1, 2, 3)))
    cast.settle()
    assert sorted(shares(cast).values()) == [Decimal("25289.63"), *[Decimal("25289.64")] * 2]


def test_bids_take_what_the_outage_left_and_was_not_offered(cast):
    outage, days = cast.file(mw=40), [f"2024-07-{day:02}" for day in range(8, 13)]
    bid(cast, "RT", 0, days=days)
    cast.settle()
    assert shares(cast) == {
        (None, "missing_bids"): Decimal("45521.35"),
        (outage.pk, "PLANT_TROUBLE"): Decimal("30347.56"),
    }


def test_a_covered_outage_bears_nothing(cast):
    bare, covered = cast.file(), cast.file("2024-07-22", "2024-07-24")
    cast.approve(cast.cover(covered, "2024-07-22", "2024-07-24"))
    cast.settle()
    assert list(shares(cast)) == [(bare.pk, "PLANT_TROUBLE")]


@pytest.mark.parametrize(
    ("month", "terms"),
    [("2024-07", {}), ("2017-06", {}), ("2010-08", {"standard_pct": Decimal(96)})],
)
def test_under_each_rule_set_the_shares_add_up_to_each_line(cast, month, terms):
    sell(cast, "C", 90, flexible=30 * (month > "2011"), month=month)
    cast.report(
        f"1,C,FORCED,PLANT_TROUBLE,{month}-03,{month}-19 18:20,83",
        f"2,C,FORCED,AMBIENT_DUE_TO_TEMP,{month}-12 15:10,{month}-27,37",
    )
    lines = settle(cast, month, **terms).lines.filter(charge_usd__gt=0)

    found = rows(cast, f"month={month}", route="shares/")

    assert lines
    assert all(each["outage"] for each in found)
    for line in lines:
        own = (Decimal(each["charge_usd"]) for each in found if each["line"] == line.pk)
        assert sum(own) == line.charge_usd


def test_a_statements_shares_outlive_a_change_to_the_records(cast):
    outage = cast.file()
    statement(cast)
    cast.edit(outage, nature_of_work="UNIT_TESTING")
    cast.settle()
    assert shares(cast) == {(outage.pk, "PLANT_TROUBLE"): FIVE_DAYS}


@pytest.fixture
def two_months(cast):
    cast.file()
    cast.file(on="RIVAL_B", mw=200, nature_of_work="PLANT_MAINTENANCE")
    cast.file("2024-08-05", "2024-08-17")
    return cast.settle(), cast.settle("2024-08")


def test_every_grouping_has_the_same_total_and_it_follows_the_filters(cast, two_months):
    rival = Line.objects.get(run=two_months[0], resource__code="RIVAL_B").charge_usd
    for query, total in (
        ("", FIVE_DAYS + rival),
        ("sc=OWN", FIVE_DAYS),
        ("cause=PLANT_MAINTENANCE", rival),
        ("q=rival+unit", rival),
        ("technology=hydro", 0),
    ):
        query += "&month=2024-07"
        for by in ("cause", "technology", "sc", "resource"):
            assert sum(sums(cast, f"{query}&by={by}").values()) == total, (query, by)
        page = cast.browser("auditor").get(f"/charges/?{query}")
        assert page.context["charge_usd"] == total
        assert plots_of(page.text)[0]["July 2024"]["Charges"] == f"{total:,.2f}"
        exported = cast.browser("auditor").get(f"/charges/?{query}&export=csv").text
        assert sum(Decimal(row.split(",")[-1]) for row in exported.splitlines()[1:]) == total


def test_it_opens_on_the_latest_month_and_tells_what_changed(cast, two_months):
    july, august = (
        {each.resource.code: each.charge_usd for each in run.lines.all()} for run in two_months
    )
    changes = {each["group"]: Decimal(each["change_usd"]) for each in rows(cast, "by=resource")}

    assert changes == {"A": august["A"] - FIVE_DAYS, "RIVAL_B": -july["RIVAL_B"]}
    assert {each["change_usd"] for each in rows(cast, "month=2024-07")} == {None}
    assert "What changed most since July 2024" in cast.browser("auditor").get("/charges/").text


def test_a_resource_keeps_the_technology_with_which_the_month_began(cast):
    header = "resource_id,name,sc,technology,pmax_mw,effective_date"
    cast.load("resources", f"{header}\nA,Unit A,OWN,hydro,100,2024-07-20\n")
    cast.file()
    cast.file("2024-08-05", "2024-08-17")
    for month in ("2024-07", "2024-08"):
        cast.settle(month)
    assert sums(cast, "month=2024-07&by=technology") == {"gas": FIVE_DAYS}
    assert list(sums(cast, "month=2024-08&by=technology")) == ["hydro", "gas"]


def test_a_long_table_lists_the_largest_and_still_totals_them_all(cast, two_months, monkeypatch):
    whole = cast.browser("auditor").get("/charges/?month=2024-07").context["charge_usd"]
    monkeypatch.setattr(views, "_GROUPS_LISTED", 1)
    shown = cast.browser("auditor").get("/charges/?month=2024-07").context
    listed = {name: [each[0].group for each in first] for name, _, first, _ in shown["tables"]}
    assert (listed["resource"], shown["charge_usd"]) == (["RIVAL_B"], whole)
    assert shown["cut_short"] == ["cause", "sc", "resource"]


def test_an_sc_gets_only_its_own_charges(cast, two_months):
    assert sums(cast, "month=2024-07", who="owner") == {"PLANT_TROUBLE": FIVE_DAYS}
    assert sums(cast, "month=2024-07&sc=RIVAL", who="owner") == {}
    assert Decimal(rows(cast, who="owner", route="trend/")[0]["charge_usd"]) == FIVE_DAYS
    assert "RIVAL" not in cast.browser("owner").get("/charges/?month=2024-07").text


def test_a_month_with_no_run_is_named(cast):
    assert "No month has been computed" in cast.browser("owner").get("/charges/").text
    cast.settle()
    answer = cast.api("owner").get("/api/v1/charges/?month=2023-01")
    page = cast.browser("owner").get("/charges/?month=2023-01")
    assert answer.status_code == 404
    assert all("January 2023 has not been computed" in each.text for each in (answer, page))


def estimate(cast, report):
    (path := cast.folder / "report.csv").write_text(REPORT.replace("2024-08", "2024-10"))
    arguments = ("2024-09:2024-10", str(path), "--out", "-", "--report", str(report))
    call_command("estimate", *arguments, stdout=io.StringIO(), stderr=io.StringIO())


def test_the_report_stands_alone_and_says_how_far_off_estimates_were(cast, clock):
    clock.move_to(pt("2024-11-01"))
    estimate(cast, path := cast.folder / "report.html")

    html = path.read_text()
    text, markup = text_of(html), re.sub(r"<script>.*?</script>", "", html, flags=re.DOTALL)
    charged = Run.objects.get(month_date="2024-09-01").lines.get(charge_usd__gt=0)
    assert "from 13% under to 62% over CAISO's published charges" in text
    assert f"PEAK_2_CT1 Plant trouble, from 9 Sep 2024 ${charged.charge_usd:,}" in text
    assert "sold all their NQC as RA" in text
    assert text.count("no bids are on file") == 1
    assert re.findall(r"\b(?:href|src)=|url\((?![\"']?(?:data:|#))|@import", markup) == []


def test_a_report_that_cannot_be_written_is_refused_before_any_work(cast):
    with pytest.raises(Refusal, match="missing"):
        estimate(cast, cast.folder / "missing" / "report.html")
    assert not Run.objects.exists()


def test_a_resources_link_leads_to_its_charge_alone(cast):
    codes = ["P_2_UNIT 1", "P_2_UNIT 2", "P_2_UNIT 21"]
    fleet = "".join(f"{code},Plant,OWN,gas,100\n" for code in codes)
    cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\n{fleet}")
    cast.plans("".join(f"{code},2024-07-01,2024-07-31,100,0,LSE1\n" for code in codes))
    for code in codes:
        cast.file(on=code)
    cast.settle()
    browser = cast.browser("settlement")

    link = re.search(r'href="([^"]*)">P_2_UNIT 2<', browser.get("/charges/").text)[1]
    assert browser.get(link.replace("&amp;", "&")).context["charge_usd"] == FIVE_DAYS
    assert list(sums(cast, "by=resource&q=p_2_unit")) == codes


def test_the_trend_keeps_the_place_of_a_month_with_no_run(cast):
    cast.plans("A,2024-05-01,2024-05-31,100,0,LSE1")
    cast.file()
    cast.settle("2024-05")
    cast.settle()

    (trend,) = plots_of(cast.browser("settlement").get("/charges/").text)
    assert [(month.removesuffix(" (forecast)"), e["Charges"]) for month, e in trend.items()] == [
        ("May 2024", "0.00"),
        ("June 2024 (not computed)", ""),
        ("July 2024", "75,868.91"),
    ]
