"""A and RIVAL_B have sold 300 MW between them."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from outages.fleet.models import Resource
from outages.platform.audit.selectors import history_of
from outages.platform.clock import HOUR, iso_text, wall_clock
from outages.platform.errors import RuleBroken
from outages.requests.capacity import resource_positions
from outages.requests.capacity.headroom import daily_headroom
from outages.requests.judging.assessment import assess_approval
from tests.support.cast import NOW, codes, pt
from tests.support.pages import plots_of


def enough_ra(request):
    return next(c for c in assess_approval(request, now=NOW).checks if c.code == "enough_ra")


@pytest.mark.parametrize("kind", ["without_replacement", "short_notice"])
def test_approval_needs_the_requirement_met_to_the_watt(cast, kind):
    start = "2024-07-08" if kind == "short_notice" else "2024-07-10"
    outage = cast.request(start, "2024-07-12", kind=kind, mw=70)
    cast.require("2024-07", "200.000001", margin=None)
    with pytest.raises(RuleBroken, match="short of RA") as refusal:
        cast.accept(outage)
    assert codes(refusal) == ["enough_ra"]

    cast.require("2024-07", 200, margin=None)  # With the default 15%, that is 230 MW.
    cast.accept(outage)
    assert "The least is 0 MW above" in history_of(outage).first().checks[-1]["message"]


def test_forced_outages_and_their_cover_are_counted(cast):
    cast.require("2024-07", 100, lse="LSE1")
    cast.require("2024-07", 50)
    outage = cast.request("2024-07-10", "2024-07-12", on="RIVAL_B")
    forced = cast.file("2024-07-11 23:00", "2024-07-13")
    assert "on 1 day, by up to 50 MW on 11 Jul" in enough_ra(outage).message
    cast.approve(cast.cover(forced, "2024-07-11 23:00", C=50))
    assert enough_ra(outage).passed


def test_a_request_that_takes_no_ra_passes_even_when_the_system_is_short(cast):
    cast.require("2024-07", 400)
    assert enough_ra(cast.request(on="C")).passed


def test_a_month_with_no_requirement_is_left_to_the_coordinator(cast):
    cast.require("2024-07", 100)
    outage = cast.request("2024-07-30", "2024-08-03")
    assert "on file for August 2024" in enough_ra(outage).message
    assert cast.accept(outage).status == "approved"


def test_a_change_is_judged_on_the_days_that_it_adds_and_not_counted_twice(cast):
    outage = cast.accept(cast.request("2024-07-15", "2024-07-17"))
    cast.file("2024-07-15", "2024-07-16", on="RIVAL_B")
    cast.require("2024-07", 200)
    change = cast.change(outage, end="2024-07-18")

    answer = cast.api("coordinator").get(f"/api/v1/changes/{change.pk}/headroom/").json()
    days = {
        day["date"][5:]: (day["headroom_mw"], day["headroom_after_mw"]) for day in answer["results"]
    }
    assert [days[day] for day in ("07-15", "07-16", "07-17", "07-18")] == [
        ("-100.0000", "-100.0000"),
        ("0.0000", "0.0000"),
        ("100.0000", "0.0000"),
        ("100.0000", "100.0000"),
    ]
    assert enough_ra(change).passed


def test_a_conversion_does_not_count_the_forced_outage_twice(cast):
    cast.require("2024-07", 250)
    forced = cast.file("2024-07-01", None, mw=50)
    assert enough_ra(cast.request(mw=50, follows=forced, link="conversion")).passed
    assert not enough_ra(cast.request(mw=50)).passed


def test_the_review_page_draws_it_for_staff_only(cast):
    cast.require("2024-07", 250)
    url = cast.request().get_absolute_url()
    other = cast.file("2024-07-16", "2024-07-20", on="RIVAL_B", mw=10)
    page = cast.browser("coordinator").get(url).text
    (day,) = (each["15 Jul 2024"] for each in plots_of(page) if "15 Jul 2024" in each)
    assert (day["Without this request"], day["Short"]) == ("50.0", "-50.0")
    assert "RA above the requirement" in page
    assert other.get_absolute_url() in page
    assert "RA above the requirement" not in cast.browser("owner").get(url).text


spans = st.tuples(
    st.sampled_from(["A", "C", "RIVAL_B"]),
    st.integers(0, 90),
    st.integers(1, 50),
    st.integers(1, 100),
)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(outages=st.lists(spans, max_size=6))
def test_it_equals_the_lowest_hourly_sum_over_each_resource(cast, outages):
    first, last = date(2024, 11, 2), date(2024, 11, 5)  # Across the autumn clock change.
    start_at, end_at = wall_clock(first), wall_clock(last)
    with transaction.atomic():
        cast.plans("A,2024-11-01,2024-11-03,80,0,LSE1\nRIVAL_B,2024-11-03,2024-11-30,90,110,LSE1")
        for code, hour, length, mw in outages:
            times = (iso_text(start_at + (each - 10) * HOUR) for each in (hour, hour + length))
            cast.file(*times, on=code, mw=mw, now=pt("2024-10-01"))
        held = resource_positions.positions(Resource.objects.all(), start_at, end_at).values()
        lowest = {}
        for hour in range((end_at - start_at) // HOUR):
            at = start_at + hour * HOUR
            total = sum(min(each.committed.at(at), each.capability.at(at)) for each in held)
            lowest[iso_text(at)[:10]] = min(total, lowest.get(iso_text(at)[:10], Decimal("inf")))
        assert {str(d.date): d.available_mw for d in daily_headroom(start_at, end_at)} == lowest
        transaction.set_rollback(True)


def test_it_follows_a_load_that_restates_history_across_a_months_end(cast):
    def available():
        return [day.available_mw for day in daily_headroom(pt("2024-07-31"), pt("2024-08-03"))]

    for mw in (10, 30):
        cast.report(f"1,A,FORCED,PLANT_TROUBLE,2024-07-30,2024-08-02,{mw}")
        assert available() == [300 - mw, 300 - mw, 300]
    cast.file("2024-08-01", "2024-08-03", mw=5)
    assert available() == [270, 265, 295]
