"""The neutrality credit and MSS net bid cost recovery, from their inputs to a dispute."""

from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction

from outages.plans.models import Mss
from outages.platform.audit.selectors import verify_chain
from outages.platform.errors import Conflict, RuleBroken
from outages.registers.register import registers
from outages.registers.services import remove_row
from settlement.disputes.models import Dispute
from settlement.statements.issuing import freshness, publishing
from settlement.statements.issuing.storing import require_balance
from settlement.statements.models import OtherLine
from settlement.statements.pages.document import document_for
from tests.support.cast import NOW, fresh
from tests.support.pages import workbook
from tests.support.planning import represent
from tests.support.settling import issue, sell, settle, statement

ELECTIONS = "lse,start_date,end_date,load_following,net_settlement"
COSTS = "resource_id,trade_date,hour_ending,interval,market,product,bid_cost_usd,market_revenue_usd"


def amounts(run):
    return [(e.sc and e.sc.code, str(e.net_usd)) for e in run.otherlines.order_by("pk")]


def meter(cast, **mwh):
    rows = (f"{sc},2010-08,{each}" for sc, each in mwh.items())
    cast.load("metered_demand", "\n".join(["sc,month,demand_mwh", *rows]))


def scp_month(cast):
    return settle(cast, "2010-08", standard_pct=Decimal(96))


@pytest.fixture
def charged(cast):
    """A is out all month. It pays 100 x 93.5% x $41,000 / 12 = $319,458.33, and none is paid."""
    sell(cast, "A", 100, month="2010-08")
    cast.report("1,A,FORCED,PLANT_TROUBLE,2010-08-01,2010-09-01,100")
    return cast


def test_a_mistyped_sc_does_not_take_a_share_in_silence(cast):
    rows = "sc,month,demand_mwh\nOWN.,2010-08,5\nown,2010-09,5\nFOURTH,2010-08,5"
    (warning,) = cast.load("metered_demand", rows).warnings
    assert warning.startswith("'OWN.' is a new SC, and not 'OWN'.")
    assert cast.load("metered_demand", rows.replace("5", "6")).warnings == []


def test_what_an_scp_pool_leaves_goes_to_scs_by_metered_demand_to_the_cent(charged):
    meter(charged, OWN=1000, RIVAL=2000, THIRD=4000)
    run = scp_month(charged)
    # Sevenths of 31,945,833 cents are 4,563,690.43, 9,127,380.86 and 18,254,761.71.
    assert amounts(run) == [("OWN", "-45636.90"), ("RIVAL", "-91273.81"), ("THIRD", "-182547.62")]
    assert dict(document_for(charged.settlement, run).totals)["Net"] == 0
    assert dict(document_for(charged.owner, run).totals)["Net"] == Decimal("273821.43")
    assert freshness.recompute(run) == 0

    page = charged.browser("outsider").get(run.otherlines.get(sc__code="RIVAL").get_absolute_url())
    assert "$45.636904 a MWh" in page.text
    assert "319,458" not in page.text
    run.otherlines.filter(sc__code="OWN").update(net_usd=Decimal("-45636.91"))
    with pytest.raises(Conflict, match="does not balance"):
        require_balance(run)


def test_with_no_demand_it_says_so_and_a_later_load_makes_the_statement_stale(charged):
    run = scp_month(charged)
    assert "neutrality_unshared" in [
        each.code for each in publishing.issue_checks(run) if each.flags
    ]
    issue(charged, run)
    meter(charged, OWN=1, RIVAL=3)
    freshness.check_freshness(now=NOW)
    assert fresh(run).freshness.reasons == ["The metered demand has changed."]

    issue(charged, scp_month(charged))
    meter(charged, RIVAL=0)
    third = scp_month(charged)
    assert amounts(third) == [("OWN", "-319458.33"), ("RIVAL", "0.00")]
    assert dict(document_for(charged.outsider, third).totals)["Change from version 2"] == Decimal(
        "239593.75"
    )
    assert freshness.recompute(third) == 0


@pytest.fixture
def mss(cast):
    represent(cast)
    cast.load(
        "mss", f"{ELECTIONS}\nLSE1,2024-07-01,2024-07-31,no,yes\nLSE1,2024-07-20,2024-07-31,no,no"
    )
    members = "A,2024-07-01,2024-07-31,LSE1\nC,2024-07-01,2024-07-09,LSE1"
    cast.load("mss_resources", f"resource_id,start_date,end_date,lse\n{members}")
    cast.loaded = cast.load(
        "bid_costs",
        f"""{COSTS}
A,2024-07-08,18,,DA,energy,1000.10,400
A,2024-07-08,19,,DA,ancillary,50,80
C,2024-07-08,18,,DA,energy,100,300
A,2024-07-08,18,,RUC,ruc_availability,70,0
C,2024-07-08,18,1,RT,energy,10,100
A,2024-07-09,18,,DA,energy,100,900
A,2024-07-09,18,1,RT,energy,30.25,(5)
A,2024-07-09,18,2,RT,energy,30,20
C,2024-07-10,18,,DA,energy,9999,0
A,2024-07-20,18,,DA,energy,9999,0
""",
    )
    return cast


def test_an_mss_is_paid_each_days_net_shortfall_with_day_ahead_apart(mss):
    """The 8th: day-ahead 600.10 - 30 - 200 = 370.10, and 70 - 90 later, which pays nothing.

    The 9th: day-ahead is a surplus, and real time 35.25 + 10. C has left by the 10th, and the
    election has ended by the 20th.
    """
    assert mss.loaded.warnings == [
        "Nothing is paid for A, C on days outside an MSS that settles net."
    ]
    run = mss.settle()
    assert amounts(run) == [("OWN", "-415.35")]
    line = mss.api("owner").get(f"/api/v1/other-lines/{run.otherlines.get().pk}/").json()
    assert [each["paid_usd"] for each in line["days"]] == ["370.10", "45.25"]
    assert [each["result"] for each in line["steps"]] == [
        "$370.10",
        "$45.25",
        "\N{MINUS SIGN}$415.35",
    ]
    assert "415.35" in str(
        workbook(mss.browser("owner").get(f"/settlement/{run.pk}/statement/?export=xlsx"))
    )
    assert "415.35" not in mss.browser("outsider").get(f"/settlement/{run.pk}/statement/").text
    assert mss.api("outsider").get("/api/v1/bid-costs/").json()["results"] == []


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ("A,2024-07-09,18,,RT,energy,1,0", "and for its intervals too"),
        ("A,2024-07-11,18,,DA,energy,1.005,0", "at most two decimals"),
        ("A,2024-07-11,18,,DA,energy,1,", "market_revenue_usd: The cell is empty"),
        ("A,2024-07-11,25,,DA,energy,1,0", "has no hour 25"),
        ("A,2024-07-11,1,,DA,energy,1,0\nA,2024-07-11,1,,DA,energy,2,0", "other amounts"),
    ],
)
def test_costs_that_would_count_twice_or_inexactly_are_refused(mss, rows, why):
    with pytest.raises(RuleBroken, match=why):
        mss.load("bid_costs", f"{COSTS}\n{rows}")


@pytest.mark.parametrize(
    ("change", "paid"),
    [
        (("mss", f"{ELECTIONS}\nLSE1,2024-07-09,2024-07-19,no,no"), "-370.10"),
        (
            ("mss_resources", "resource_id,start_date,end_date,lse\nC,2024-07-01,2024-07-10,LSE1"),
            "-10414.35",
        ),
        (("bid_costs", f"{COSTS}\nA,2024-07-09,18,1,RT,energy,0,0"), "-380.10"),
    ],
)
def test_a_later_change_marks_the_statement_and_leaves_its_dollars(mss, change, paid):
    issued = statement(mss)
    mss.load("bid_costs", f"{COSTS}\nA,2024-07-08,18,,DA,energy,1000.10,400")  # As on file.
    freshness.check_freshness(now=NOW)
    assert not fresh(issued).is_stale

    mss.load(*change)
    freshness.check_freshness(now=NOW)
    assert fresh(issued).freshness.reasons == [
        "The bid costs or revenues of an MSS, or its resources, have changed."
    ]
    assert (amounts(issued), amounts(mss.settle())) == ([("OWN", "-415.35")], [("OWN", paid)])


def test_removing_an_election_marks_the_statement(mss):
    issued, election = statement(mss), Mss.objects.get(net_settlement=True)
    remove_row(
        actor=mss.admin,
        now=NOW,
        register=next(each for each in registers() if each.kind == "mss"),
        row=election,
    )
    freshness.check_freshness(now=NOW)
    assert fresh(issued).is_stale
    assert (amounts(issued), amounts(mss.settle())) == ([("OWN", "-415.35")], [("OWN", "0.00")])


def test_it_is_disputed_corrected_and_recalculated(mss, clock):
    line = statement(mss).otherlines.get()
    assert "You are paid $415.35" in mss.owner.user.notices.first().body
    clock.move_to("2024-09-04 12:00Z")
    body = {"other_line": line.pk, "grounds": "A start-up cost is missing."}
    assert mss.api("outsider").post("/api/v1/disputes/", body).status_code == 404
    filed = mss.api("owner").post("/api/v1/disputes/", body).json()
    assert (filed["resource"], filed["other_line"]) == (None, line.pk)

    assert str(mss.load("bid_costs", f"{COSTS}\nA,2024-07-08,18,,DA,energy,1100.10,400")).endswith(
        "0 added, 1 changed, 0 unchanged."
    )
    mss.load("lse_scs", "lse,sc\nLSE1,RIVAL")  # The month stays with the SC of its statement.
    mss.api("settlement").post(f"/api/v1/disputes/{filed['id']}/accept/", {"reason": "It is."})
    again = statement(mss, now="2024-09-05").otherlines.get()
    assert (again.sc.code, again.net_usd, again.change_usd) == ("OWN", Decimal("-515.35"), -100)
    assert again.cause.endswith("changed on day 8.")
    browser = mss.browser("owner")
    assert "515.35" in browser.get(Dispute.objects.get().get_absolute_url()).text
    assert again.cause in browser.get(f"/settlement/{again.run_id}/differences/").text


def test_an_issued_one_never_changes_and_a_change_behind_the_triggers_shows(mss):
    line = statement(mss).otherlines.get()
    twin = {"run": line.run, "kind": line.kind, "net_usd": 0, "working": {}}
    for attempt in (
        lambda: OtherLine.objects.update(net_usd=0),
        OtherLine.objects.all().delete,
        lambda: OtherLine.objects.create(**twin),
    ):
        with pytest.raises(IntegrityError, match="never changes"), transaction.atomic():
            attempt()
    with connection.cursor() as cursor:
        on = " ON statements_otherline" * (connection.vendor == "postgresql")
        cursor.execute(f"DROP TRIGGER sealed_otherline_update{on}")
    OtherLine.objects.update(net_usd=-1)
    with pytest.raises(Conflict, match="was altered"):
        verify_chain()
