"""Plans, where a resource changes and where days have passed."""

import pytest

from outages.fleet import ledger
from outages.plans.models import Plan
from outages.plans.periods import Period
from outages.plans.selectors import deficiencies_for, party_named, starting_rows
from outages.plans.services.filing import approve_plan, withdraw_plan
from outages.platform.errors import Conflict, NotFound, RuleBroken
from tests.outages.plans.test_filing import sales
from tests.support.cast import PLAN_HEADER, codes, pt, short
from tests.support.planning import CLOSED, buy, evaluate, file, row, share
from tests.support.settling import register
from tests.support.uploads import confirm, send


def transfer(cast, day):
    register(cast, "A", sc="RIVAL", effective_date=day)


def test_each_sc_files_the_months_of_its_own_time_before_they_begin(cast):
    transfer(cast, "2024-09-01")
    file(cast, row("A", 70), by=cast.outsider)
    file(cast, row("A", 60), period="2024-08")
    file(cast, row("C", 10))
    file(cast, period="2024-08", by=cast.outsider)

    assert sales("A") == [("07-01", "07-31", 100), ("08-01", "08-31", 60), ("09-01", "09-30", 70)]
    for period, by in (("2024-09", cast.owner), ("2024-08", cast.outsider)):
        with pytest.raises(NotFound, match="You have no resource 'A'"):
            file(cast, row("A", 1), period=period, by=by)
    assert "A" not in cast.browser("owner").get("/plans/showings/2024-09/file/").context["codes"]


def test_a_yearly_plan_sets_only_the_scs_own_part_of_the_year(cast):
    cast.plans("A,2025-01-01,2025-12-31,90,0,LSE1")
    transfer(cast, "2025-03-01")
    (start,) = starting_rows(party_named(cast.owner, None), Period.parse("2025"))
    assert str(start) == "A from 2025-01-01 to 2025-02-28"
    with pytest.raises(RuleBroken) as refusal:
        file(cast, row("A", 50, days=(None, "2025-03-01")), period="2025")
    assert codes(refusal) == ["other_sc"]

    file(cast, row("A", 50), period="2025")
    assert sales("A")[1:] == [
        ("01-01", "01-31", 50),
        ("02-01", "02-28", 50),
        ("03-01", "12-31", 90),
    ]
    file(cast, row("A", 20), period="2025", by=cast.outsider)
    assert [mw for _, _, mw in sales("A")[1:]] == [50] * 2 + [20] * 10


def test_a_late_plan_is_not_accepted_once_its_resource_has_changed_sc(cast):
    late = file(cast, row("A", 90), now=CLOSED, good_cause="Why.")
    transfer(cast, "2024-09-01")
    with pytest.raises(Conflict, match="now has another SC"):
        approve_plan(actor=cast.coordinator, now=pt(CLOSED), plan=late)


@pytest.mark.parametrize(("day", "seen"), [("2024-09-01", 1), ("2024-10-01", 0)])
def test_a_mismatch_is_the_business_of_that_months_sc(cast, day, seen):
    transfer(cast, day)
    file(cast, row("A", 10), lse="LSE1")
    evaluate(cast)
    assert (deficiencies_for(cast.outsider).count(), len(cast.inbox("outsider"))) == (seen, seen)


def test_local_ra_counts_in_the_area_of_each_day(cast):
    share(cast, "LSE1", 100)
    buy(cast, "LSE1", row("A", local=100))
    register(cast, "A", local_area="Kern", effective_date="2024-09-21")
    evaluate(cast)
    assert "short on days 21 to 30" in deficiencies_for(cast.owner).get().explanation


def test_maintenance_takes_ra_by_the_pmax_of_its_day(cast):
    cast.require("2024-09", 100, lse="LSE1")
    buy(cast, "LSE1", row("A", 100))
    cast.accept(cast.request("2024-09-09", "2024-09-10", kind="planned_maintenance", mw=40))
    register(cast, "A", pmax_mw=200, effective_date="2024-10-01")
    assert evaluate(cast) == [("LSE1", "replacement", 40, "open")]


@pytest.mark.parametrize("way", ["month", "year", "upload", "withdrawal"])
def test_no_plan_changes_the_ra_of_a_day_that_has_begun(cast, clock, way):
    """The plan is filed during the outage, and waits until 30 July."""
    cast.file()
    if way == "upload":
        clock.move_to(pt("2024-07-08 12:00"))
        header = PLAN_HEADER.replace("\n", ",good_cause\n")
        content = header + "A,2024-07-01,2024-07-31,0,0,LSE1,Void."
        confirm(cast.owner, send(cast.owner, "supply_plans", content))
    else:
        period = "2024" if way == "year" else "2024-07"
        file(cast, period=period, now="2024-07-08 12:00", good_cause="Void.")
    plan = Plan.objects.get()
    if way == "withdrawal":
        withdraw_plan(actor=cast.owner, now=pt("2024-07-30 23:59"), plan=plan)
    else:
        approve_plan(actor=cast.coordinator, now=pt("2024-07-30 23:59"), plan=plan)

    assert sales("A")[0] == ("07-01", "08-31" if way == "withdrawal" else "07-30", 100)


def test_cover_is_told_of_the_days_on_which_more_or_less_is_sold(cast):
    told = []

    def hear(periods, **_):
        told.append({pk: [tuple(map(short, e)) for e in own] for pk, own in periods.items()})

    ledger.need_changed.connect(hear)
    try:
        less, same = (None, "2024-08-10"), ("2024-08-11", None)
        more = row("C", flexible=5, category=1, days=("2024-08-20", "2024-08-21"))
        file(cast, row("A", 30, days=less), row("A", 100, days=same), more, period="2024-08")
    finally:
        ledger.need_changed.disconnect(hear)

    assert told == [
        {
            cast.resource("A").pk: [("08-01 00:00", "08-11 00:00")],
            cast.resource("C").pk: [("08-20 00:00", "08-22 00:00")],
        }
    ]
