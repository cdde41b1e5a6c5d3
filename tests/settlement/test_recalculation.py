from decimal import Decimal

import pytest

from config.desk.home.worklists import worklist
from settlement.statements.issuing.freshness import check_freshness
from tests.support.cast import NOW, actions, fresh, pt
from tests.support.settling import ISSUED, bid, exempt, issue, register, sell, statement

LATER = pt("2024-10-01")


def stale(*runs):
    check_freshness(now=LATER)
    return [fresh(run).freshness.reasons for run in runs]


def differences(run):
    return {e.resource.code: (e.change_usd, e.is_indirect, e.cause) for e in run.differences.all()}


def shorten(cast, outage):
    """To three days: A then pays $35,832.55, all of which goes to RIVAL_B."""
    cast.correct(cast.finish(outage, "2024-07-11", now=ISSUED), pt(ISSUED))


def test_a_late_change_marks_its_month_and_those_that_inherit_from_it(cast, july, outage):
    august = statement(cast, "2024-08")
    assert stale(july, august) == [[], []]

    shorten(cast, outage)

    assert stale(july, august) == [
        ["The records of 1 resource have changed."],
        ["July 2024 is stale, and will leave it another amount."],
    ]
    assert "Stale" in cast.browser("outsider").get(august.get_absolute_url()).text
    titles = [item.title for item in worklist(cast.settlement, LATER)]
    assert [each for each in titles if "Recalculate" in each] == ["Recalculate July 2024"]

    assert stale(statement(cast), august) == [[], ["July 2024 now leaves another amount."]]
    again = statement(cast, "2024-08")
    assert stale(again) == [[]]
    assert "the month before left another amount" in differences(again)["A"][2]


def test_marking_is_audited_told_once_and_undone_with_the_change(cast, july):
    bid(cast, "DA", 0, days=["2024-07-15"])
    assert stale(july) == stale(july) != [[]]
    bid(cast, "DA", 100, days=["2024-07-15"])
    assert stale(july) == [[]]
    assert actions(july)[3:] == ["marked_stale", "no_longer_stale"]
    assert cast.inbox("settlement") == ["The statement for July 2024 is stale"]


def test_a_change_that_moves_no_figure_marks_nothing(cast, july):
    cast.file("2024-07-20", "2024-07-22")
    cast.file("2024-08-05", "2024-08-06")
    assert stale(july) == [[]]


def test_january_inherits_nothing(cast):
    for month in ("2024-12", "2025-01"):
        sell(cast, "A", 100, month=month)
    december, january = cast.settle("2024-12"), cast.settle("2025-01")
    cast.file("2024-12-02", "2024-12-20")
    assert list(map(bool, stale(december, january))) == [True, False]


def test_one_units_refund_changes_anothers_payment_and_each_is_told_why(cast, july, outage):
    shorten(cast, outage)

    again = statement(cast)

    refund, passed_on = (differences(again)[code] for code in ("A", "RIVAL_B"))
    assert refund[:2] == (Decimal("-40036.36"), False)
    assert f"Changed: Outage {outage.pk}" in refund[2]
    assert passed_on == (
        Decimal("3803.45"),
        True,
        "The payment rate went from $13,212.00 to $11,944.18 per eligible MW: "
        "the pool's charges fell.",
    )
    (shown,) = (
        cast.api("outsider")
        .get(f"/api/v1/settlement-runs/{again.pk}/differences/")
        .json()["results"]
    )
    assert (shown["before"]["payment_usd"], shown["after"]["payment_usd"]) == (
        "-39636.00",
        "-35832.55",
    )
    assert july.lines.get(resource__code="A").charge_usd == Decimal("75868.91")
    assert "replaced this one" in cast.browser("owner").get(july.get_absolute_url()).text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda cast: cast.file("2024-07-15", "2024-07-16"), "Added: Outage"),
        (lambda cast: sell(cast, "A", 90), "Added: Supply plan: 90 MW system"),
        (lambda cast: exempt(cast, "A", "qf"), "Added: Exemption, QF contract"),
        (lambda cast: register(cast, "A", pmax_mw=110), "PMax went from 100 MW to 110 MW."),
        (
            lambda cast: bid(cast, "RT", 1, days=["2024-07-15"]),
            "Real-time offer changed in 5 hours, on day 15.",
        ),
        (
            lambda cast: cast.set_value("soft_offer_cap", "8", "2024-07-01"),
            "Backstop soft offer cap went from 7.34 to 8",
        ),
    ],
    ids=["outage", "plan", "exemption", "PMax", "bid", "price"],
)
def test_each_difference_names_its_cause(cast, july, change, cause):
    change(cast)
    assert stale(july) != [[]]
    assert cause in differences(cast.settle())["A"][2]


def test_the_differences_add_up_to_the_change_in_what_is_left(cast, outage):
    cover = cast.cover(outage)
    july = issue(cast, cast.settle())
    cast.approve(cover, NOW)

    again = cast.settle()

    assert {code: each[0] for code, each in differences(again).items()} == {
        "A": Decimal("-56751.55"),
        "C": Decimal("-1220.26"),
        "RIVAL_B": Decimal("21738.90"),
    }
    left = again.pools.get().closing_usd - july.pools.get().closing_usd
    assert sum(each[0] for each in differences(again).values()) == left
