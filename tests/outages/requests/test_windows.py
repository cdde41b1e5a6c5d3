"""Each window on both sides of its edge. After 16:00 or 17:00 PT it is already tomorrow in UTC."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outages.platform.clock import SECOND, from_epoch
from outages.requests.rules import WINDOWS, Facts, Filing, windows
from outages.requests.rules.deadlines import mid_range_closes_at
from outages.requests.rules.kinds import TERMS
from outages.requests.rules.reporting import explanation_due_at
from outages.tariff.parameters import Values, catalogue
from tests.support.cast import NOW, pt

SHIPPED = Values(NOW.date(), {name: each.shipped[-1] for name, each in catalogue().items()})


def filing(kind, start, end=None):
    start_at = start if isinstance(start, datetime) else pt(start)
    return Filing(
        kind=kind,
        nature_of_work="PLANT_MAINTENANCE",
        start_at=start_at,
        end_at=pt(end) if end else start_at + SECOND,
        curtailment_mw=Decimal(1),
    )


def broken(stated, received_at, **facts):
    checks = WINDOWS[stated.kind](stated, received_at, SHIPPED, Facts(**facts))
    return [check.code for check in checks if not check.passed]


MAINTENANCE = ("without_replacement", "with_replacement", "off_peak")


@pytest.mark.parametrize("kind", MAINTENANCE)
@pytest.mark.parametrize(
    ("start", "first"),
    [
        ("2024-09-20 23:00", "2024-07-18"),
        ("2024-07-31 23:00", "2024-05-17"),  # August in UTC.
        ("2024-04-01 00:00", "2024-02-16"),  # Across spring, and 29 February.
        ("2024-12-01 00:00", "2024-10-17"),  # Across autumn.
        ("2025-04-05 12:00", "2025-02-15"),  # A Saturday: weekends and holidays do not move it.
    ],
)
def test_the_window_opens_45_days_before_the_month(kind, start, first):
    assert broken(filing(kind, start), pt(first) - SECOND) == ["window_open"]
    assert broken(filing(kind, start), pt(first)) == []


NOTICE_EDGES = [
    ("2024-07-09 00:00", "2024-07-01 23:59:59"),  # Across Independence Day.
    ("2024-07-09 23:59", "2024-07-01 23:59:59"),
    ("2024-07-12 03:00", "2024-07-04 23:59:59"),  # The last day is the holiday.
    ("2024-03-11 00:00", "2024-03-03 23:59:59"),  # Under 7 days of hours, across spring.
    ("2024-11-04 23:59", "2024-10-27 23:59:59"),  # Over 8, across autumn.
    ("2024-11-11 00:00", "2024-11-03 23:59:59"),  # The last day has 25 hours.
]


@pytest.mark.parametrize("kind", [*MAINTENANCE, "planned_maintenance"])
@pytest.mark.parametrize(("start", "last"), NOTICE_EDGES)
def test_the_window_closes_8_days_before_the_start(kind, start, last):
    assert broken(filing(kind, start), pt(last), has_ra=False) == []
    assert broken(filing(kind, start), pt(last) + SECOND, has_ra=False) == ["minimum_notice"]


@pytest.mark.parametrize(
    ("start", "last"),
    [
        ("2024-09-30 23:00", "2024-07-18 23:59:59"),
        ("2024-04-01", "2024-02-16 23:59:59"),
        ("2024-12-15", "2024-10-17 23:59:59"),
        ("2025-01-01", "2024-11-17 23:59:59"),
    ],
)
def test_planned_maintenance_of_ra_closes_45_days_before_the_month(start, last):
    stated = filing("planned_maintenance", start)
    assert broken(stated, pt(last)) == []
    assert broken(stated, pt(last) + SECOND) == ["before_showing"]


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("2024-07-16 22:00", "2024-07-17 06:00"),  # A night.
        ("2024-07-12 22:00", "2024-07-15 06:00"),  # A weekend.
        ("2024-07-03 22:00", "2024-07-05 06:00"),  # A holiday in mid-week.
        ("2024-08-30 22:00", "2024-09-03 06:00"),  # A weekend and Labor Day.
        ("2026-07-02 22:00", "2026-07-06 06:00"),  # A Saturday's holiday, observed on Friday.
        ("2024-03-08 22:00", "2024-03-11 06:00"),  # 55 hours, across spring.
        ("2024-11-01 22:00", "2024-11-04 06:00"),  # 57 hours, across autumn.
    ],
)
def test_off_peak_lies_in_one_unbroken_stretch(first, last):
    whole, received_at = filing("off_peak", first, last), pt(first) - timedelta(days=10)
    assert broken(whole, received_at) == []
    assert broken(replace(whole, start_at=pt(first) - SECOND), received_at) == ["off_peak"]
    assert broken(replace(whole, end_at=pt(last) + SECOND), received_at) == ["off_peak"]


def test_two_nights_are_not_one_stretch():
    assert broken(filing("off_peak", "2024-07-16 23:00", "2024-07-18 01:00"), NOW) == ["off_peak"]


@pytest.mark.parametrize(
    ("start", "first", "last_that_counts"),
    [
        ("2024-07-08 23:59", "2024-07-01", "2024-07-04 23:59:59"),
        ("2024-07-08 00:00", "2024-07-01", "2024-07-04 23:59:59"),
        ("2024-03-12 00:00", "2024-03-05", "2024-03-08 23:59:59"),
        ("2024-11-05 23:59", "2024-10-29", "2024-11-01 23:59:59"),
    ],
)
def test_short_notice_runs_from_7_days_to_the_start_in_two_bands(start, first, last_that_counts):
    stated, band_at = filing("short_notice", start), pt(last_that_counts)
    assert broken(stated, pt(first) - SECOND) == ["maximum_notice"]
    assert broken(stated, pt(first)) == broken(stated, pt(start) - SECOND) == []
    assert broken(stated, pt(start)) == ["not_begun"]
    assert not windows.is_excused_by_notice(stated, band_at, SHIPPED)
    assert windows.is_excused_by_notice(stated, band_at + SECOND, SHIPPED)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2024-07-02 12:00", "2024-07-07 12:00"),
        ("2024-03-08 12:00", "2024-03-13 13:00"),
        ("2024-11-01 12:00", "2024-11-06 11:00"),
    ],
)
def test_short_notice_lasts_120_real_hours(start, end):
    stated, received_at = filing("short_notice", start, end), pt(start) - SECOND
    assert broken(stated, received_at) == []
    assert broken(replace(stated, end_at=pt(end) + SECOND), received_at) == ["maximum_length"]


@pytest.mark.parametrize(
    ("start", "last"),
    [
        ("2024-07-01 16:30", "2024-07-01 17:30"),
        ("2024-07-03 23:30", "2024-07-04 00:30"),
        ("2024-03-10 01:30", "2024-03-10 03:30"),
        ("2024-11-03 01:30-07:00", "2024-11-03 01:30-08:00"),
    ],
)
def test_a_forced_outage_is_due_in_60_real_minutes(start, last):
    assert broken(filing("forced", start), pt(last)) == []
    assert broken(filing("forced", start), pt(last) + SECOND) == ["reported_in_time"]


@pytest.mark.parametrize(
    ("start", "last"),
    [
        ("2018-06-18 00:00", "2018-06-04 00:01"),  # The proposal's own example.
        ("2018-06-24 23:59", "2018-06-04 00:01"),  # Its Sunday, which is Monday in UTC.
        ("2018-06-17 23:59", "2018-05-25 00:01"),  # Memorial Day is not a full business day.
        ("2024-03-18 12:00", "2024-03-04 00:01"),
        ("2024-11-11 12:00", "2024-10-28 00:01"),
    ],
)
def test_the_short_range_deadline_parts_planned_from_opportunity(start, last):
    planned, opportunity = filing("planned", start), filing("opportunity", start)
    assert (broken(planned, pt(last)), broken(opportunity, pt(last))) == ([], ["study_missed"])
    after = pt(last) + SECOND
    assert (broken(planned, after), broken(opportunity, after)) == (["study_deadline"], [])


def test_the_mid_range_study_for_april_2019_closes_on_15_february():
    stated, last = filing("planned", "2019-04-30 23:00"), pt("2019-02-15 00:01")
    assert mid_range_closes_at(stated.start_at, SHIPPED) == last
    studies = [WINDOWS["planned"](stated, at, SHIPPED)[0].message for at in (last, last + SECOND)]
    assert [text.split()[1] for text in studies] == ["mid-range", "short-range"]


@pytest.mark.parametrize("kind", ["urgent", "opportunity"])
@pytest.mark.parametrize(
    "start", ["2024-07-04 17:00", "2024-03-10 03:00", "2024-11-03 01:00-08:00"]
)
def test_the_2020_requests_close_at_the_start(kind, start):
    assert broken(filing(kind, start), pt(start) - SECOND) == []
    assert broken(filing(kind, start), pt(start)) == ["not_begun"]


@pytest.mark.parametrize(
    ("reported", "last_day"),
    [
        ("2024-07-01 23:59:59", "2024-07-03"),
        ("2024-07-02 00:00", "2024-07-05"),
        ("2024-03-08 12:00", "2024-03-12"),
        ("2024-11-03 01:30", "2024-11-05"),
        ("2024-11-07 12:00", "2024-11-12"),
    ],
)
def test_an_explanation_is_due_in_2_business_days(reported, last_day):
    assert explanation_due_at(pt(reported), SHIPPED) == pt(f"{last_day} 23:59:59")


@settings(max_examples=400)
@given(
    kind=st.sampled_from([kind for kind, terms in TERMS.items() if not terms.is_report]),
    second=st.integers(1_700_000_000, 1_770_000_000),
    has_ra=st.booleans(),
)
def test_the_moments_that_the_form_shows_are_the_edges_of_the_checks(kind, second, has_ra):
    stated = filing(kind, from_epoch(second))
    bounds = windows.bounds(stated, NOW, SHIPPED, Facts(has_ra=has_ra))

    def is_open(at):
        return not set(broken(stated, at, has_ra=has_ra)) - {"off_peak"}

    assert is_open(bounds.last_at)
    assert not is_open(bounds.last_at + SECOND)
    if bounds.opens_at:
        assert is_open(bounds.opens_at)
        assert not is_open(bounds.opens_at - SECOND)
