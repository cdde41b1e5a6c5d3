import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import NotFound, RuleBroken
from outages.requests.models import Outage
from tests.support.cast import codes, pt


@pytest.mark.parametrize(
    ("received", "start", "broken"),
    [
        ("2024-07-17 23:59:59", "2024-09-20", ["window_open"]),
        ("2024-07-18 00:00", "2024-09-20", []),
        ("2024-07-01 23:59:59", "2024-07-09 00:00", []),  # Already 2 July in UTC.
        ("2024-07-02 00:00", "2024-07-09 23:59", ["minimum_notice"]),
        ("2024-03-03 23:30", "2024-03-11 00:00", []),  # Under 7 days of hours, across spring.
        ("2024-10-28 00:00", "2024-11-04 23:59", ["minimum_notice"]),  # Over 8, across autumn.
        ("2024-06-01 12:00", "2024-07-31 23:00", []),  # August in UTC, but July's window.
    ],
)
def test_the_maintenance_window(cast, received, start, broken):
    def request():
        return cast.request(start, "2024-12-01", now=pt(received))

    if broken:
        with pytest.raises(RuleBroken, match="Kinds still open for these dates: forced") as refusal:
            request()
        assert codes(refusal) == broken
        assert not Outage.objects.exists()
    else:
        assert request().status == "submitted"


@pytest.mark.parametrize(
    ("start", "end", "status"),
    [
        ("2024-07-01 09:01", "2024-07-02", "reported"),
        ("2024-07-01 09:00", "2024-07-02", "out"),
        ("2024-06-01", "2024-07-01 09:00", "returned"),
    ],
)
def test_a_forced_outage_is_a_report_at_any_time(cast, start, end, status):
    assert cast.file(start, end).status == status


@pytest.mark.parametrize(
    ("start", "discovered", "late"),
    [
        ("2024-07-01 08:00:00", None, False),
        ("2024-07-01 07:59:59", None, True),
        ("2024-06-30", "2024-07-01 08:30", False),
        ("2024-07-05", "2024-07-01 07:00", True),
    ],
)
def test_a_late_report_is_accepted_and_flagged(cast, start, discovered, late):
    outage = cast.file(start, discovered_at=discovered and pt(discovered))
    assert (outage.reported_late, history_of(outage).get().flagged) == (late, late)


@pytest.mark.parametrize(
    ("details", "broken"),
    [
        ({"end": "2024-07-08"}, ["period"]),
        ({"mw": 0}, ["curtailment"]),
        ({"mw": "100.000001"}, ["curtailment"]),
        ({"discovered_at": pt("2024-07-01 09:01")}, ["discovery"]),
        ({"kind": "planned_maintenance"}, ["kind"]),
        ({"mw": 101, "nature_of_work": "GREMLINS"}, ["curtailment", "nature_of_work"]),
    ],
)
def test_every_fault_is_reported_together(cast, details, broken):
    with pytest.raises(RuleBroken) as refusal:
        cast.file(**details)
    assert codes(refusal) == broken


def test_an_sc_files_only_on_its_own_resources(cast):
    with pytest.raises(NotFound):
        cast.file(on="A", by=cast.outsider)
