import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import NotFound, RuleBroken
from outages.requests.models import Outage
from outages.requests.selectors import outages_for
from outages.requests.services import follow_clock, submit_outage
from tests.support.cast import NOW, codes, fresh, pt, segments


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
        ({"kind": "urgent", "description": "Of the 2020 edition"}, ["kind"]),
        ({"steps": {"2024-07-13": 50}}, ["steps"]),
        ({"steps": {"2024-07-10": 50, "2024-07-09": 40}}, ["steps"]),
        ({"steps": {"2024-07-10": 101}}, ["curtailment"]),
        ({"steps": {"2024-07-10": 0}}, ["curtailment"]),
        ({"replacements": {"C": 10}}, ["replacements"]),
        ({"kind": "short_notice", "end": None}, ["end_known"]),
        ({"link": "overrun"}, ["link"]),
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


def test_a_curve_has_steps_and_may_pause(cast):
    steps = {"2024-07-09": 40, "2024-07-10": 0, "2024-07-11": 60, "2024-07-12": 60}
    outage = cast.file(mw=20, steps=steps, emergency_return_minutes=90)
    assert (outage.curtailment_mw, fresh(outage).emergency_return_minutes) == (60, 90)
    assert segments(outage) == [
        ("07-08 00:00", "07-09 00:00", 20),
        ("07-09 00:00", "07-10 00:00", 40),
        ("07-11 00:00", "07-13 00:00", 60),
    ]
    assert cast.lines()["A"][1] == "91.8182"  # 180 MW-days lost, of 2,200.


def test_a_forced_outage_with_no_end_counts_until_it_is_given_one(cast):
    outage = cast.file("2024-07-25", None)
    follow_clock(now=pt("2030-01-01"))
    assert fresh(outage).status == "out"
    assert (cast.lines()["A"][1], cast.lines("2024-08")["A"][1]) == ("77.2727", "0.0000")
    cast.finish(outage, "2024-08-01")
    assert cast.lines("2024-08")["A"][1] == "100.0000"


@pytest.mark.parametrize(
    ("pmax", "received", "late"),
    [
        ("9.99", "2024-09-05 23:59:59", False),  # Labor Day puts the third business day here.
        ("9.99", "2024-09-06 00:00", True),
        ("10", "2024-08-08 01:00:01", True),
    ],
)
def test_a_small_unit_may_report_monthly(cast, pmax, received, late):
    cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\nS,Small,OWN,hydro,{pmax}")
    outage = cast.file("2024-08-08", "2024-08-09", on="S", mw=5, now=pt(received))
    assert outage.reported_late == late


def test_a_draft_meets_no_window_until_it_is_filed_and_is_received_then(cast):
    too_soon, draft = cast.request("2024-07-02", draft=True), cast.request(draft=True)
    with pytest.raises(RuleBroken) as refusal:
        submit_outage(actor=cast.owner, now=NOW, outage=too_soon)
    filed = submit_outage(actor=cast.colleague, now=pt("2024-07-03"), outage=draft)

    assert codes(refusal) == ["minimum_notice"]
    assert (filed.status, filed.received_at) == ("submitted", pt("2024-07-03"))
    assert filed.filed_by == cast.colleague.user
    assert list(outages_for(cast.coordinator)) == [filed]


def test_a_draft_of_a_forced_outage_counts_only_once_filed(cast):
    draft = cast.file(draft=True)
    assert cast.lines()["A"][1] == "100.0000"
    filed = submit_outage(actor=cast.owner, now=pt("2024-07-09"), outage=draft)
    assert (filed.status, filed.reported_late, cast.lines()["A"][1]) == ("out", True, "77.2727")


def test_a_small_non_resource_specific_import_still_reports_within_the_hour(cast):
    cast.units("SMALL,OWN,5,no", "TIE,OWN,5,yes", columns=",non_resource_specific")
    filed = (cast.file("2024-07-01 06:00", on=code, mw=5) for code in ("SMALL", "TIE"))
    assert [history_of(each).last().flagged for each in filed] == [False, True]
