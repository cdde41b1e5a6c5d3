from datetime import date

import pytest

from outages.platform.clock import next_whole_hour
from outages.tariff.calendar import assessment_windows, is_workday
from outages.tariff.months import Month
from tests.support.cast import pt


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2024-07-05", True),
        ("2024-07-06", False),
        ("2024-10-14", False),  # Columbus Day
        ("2021-12-31", False),  # New Year's Day 2022, observed
        ("2022-06-20", False),  # Juneteenth, observed
        ("2020-06-19", True),  # before it was a holiday
        ("2024-12-24", True),  # closed by executive order, which is no holiday
    ],
)
def test_workdays(day, expected):
    assert is_workday(date.fromisoformat(day)) == expected


def test_assessment_hours_follow_the_wall_clock_across_a_change():
    windows = assessment_windows(Month(2024, 3), first_hour_ending=18, last_hour_ending=22)
    assert len(windows) == 21
    assert windows[5] == (pt("2024-03-08T17:00-08:00"), pt("2024-03-08T22:00-08:00"))
    assert windows[6] == (pt("2024-03-11T17:00-07:00"), pt("2024-03-11T22:00-07:00"))


def test_a_month_is_in_market_time():
    assert Month.of(pt("2024-08-01T06:59Z")) == Month(2024, 7)
    assert Month(2024, 11).through(Month(2025, 1))[-1] - 1 == Month(2024, 12)


def test_the_repeated_hour_is_read_as_its_first_occurrence():
    assert pt("2024-11-03 01:30") == pt("2024-11-03T01:30-07:00")
    assert next_whole_hour(pt("2024-11-03 01:30")) == pt("2024-11-03T01:00-08:00")
