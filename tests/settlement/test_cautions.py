"""Issuing warns of what may soon change a month, and stops nothing."""

from settlement.statements.issuing.freshness import check_freshness
from settlement.statements.issuing.publishing import issue_checks
from tests.support.cast import pt
from tests.support.settling import ISSUED, bid, issue, statement


def warnings(run):
    return {each.code: each.message for each in issue_checks(run) if not each.passed}


def test_of_a_month_before_that_is_disputed_or_stale(cast, clock):
    cast.file()
    line = statement(cast).lines.get(resource__code="A")
    assert warnings(cast.settle("2024-08")) == {}

    clock.move_to(pt(ISSUED))
    cast.api("owner").post("/api/v1/disputes/", {"line": line.pk, "grounds": "It ran."})
    cast.report("1,RIVAL_B,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,200")
    check_freshness(now=pt(ISSUED))

    august = cast.settle("2024-08")
    assert set(warnings(august)) == {"month_before_stale", "month_before_disputed"}
    assert issue(cast, august).is_issued


def test_of_days_with_no_bids_until_they_are_marked_complete(cast):
    bid(cast, "DA", 100)
    assert "some days of A and every day of 1 resource" in warnings(cast.settle())["bids_missing"]
    cast.load("complete_bids", "start_date,end_date\n2024-07-01,2024-07-31")
    assert warnings(cast.settle()) == {}


def test_of_corrections_and_matches_that_await_a_coordinator(cast):
    cast.edit(cast.file(), mw=50, now=pt("2024-08-01"))
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,80")
    found = warnings(cast.settle())
    assert set(found) == {"corrections_waiting", "matches_unsettled"}
    assert "$50,045.46 at stake" in found["corrections_waiting"]
