"""CAISO's public report, by the rulebook's reading of it."""

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from outages.platform.audit.selectors import history_of
from outages.platform.clock import iso_text
from outages.platform.errors import RuleBroken
from outages.requests.models import Outage, Segment
from tests.support.database import everything

DATED = ",TRADE DATE"


def row(start, end, mw, *more, day="2024-07-08", label="FORCED,PLANT_TROUBLE"):
    return ",".join(["1,A", label, f"{day} {start}", end and f"{day} {end}", str(mw), *more])


def curve(part=slice(11, 16)):
    return [
        (iso_text(each.start_at)[part], iso_text(each.end_at)[part], each.curtailment_mw)
        for each in Segment.objects.order_by("start_at")
    ]


@pytest.fixture(params=["in one load", "row by row"])
def load(request, cast):
    def load(*rows, **options):
        for batch in [rows] if request.param == "in one load" else [[each] for each in rows]:
            cast.report(*batch, **options)

    return load


def test_where_rows_overlap_the_latest_holds(load):
    load(row("12:00", "23:59", 20), row("08:00", "18:00", 30), row("01:00", "02:00", 10))
    assert curve() == [("01:00", "02:00", 10), ("08:00", "18:00", 30), ("18:00", "23:59", 20)]
    outage = Outage.objects.get()
    assert (outage.curtailment_mw, iso_text(outage.end_at)[11:16]) == (30, "23:59")


def test_an_earlier_row_resumes_when_a_later_one_ends(load):
    load(row("08:00", "20:00", 30), row("10:00", "12:00", 5), row("11:00", "11:00", 1))
    assert curve() == [("08:00", "10:00", 30), ("10:00", "12:00", 5), ("12:00", "20:00", 30)]


def test_a_hidden_row_shows_again_when_the_row_above_it_is_restated(load):
    load(row("10:00", "12:00", 5), row("08:00", "20:00", 30))
    assert curve() == [("08:00", "20:00", 30)]
    load(row("08:00", "11:00", 30))
    assert curve() == [("08:00", "11:00", 30), ("11:00", "12:00", 5)]
    load(row("08:00", "09:00", 30))
    assert curve() == [("08:00", "09:00", 30), ("10:00", "12:00", 5)]


ROWS = st.tuples(st.integers(0, 9), st.integers(0, 6), st.integers(1, 99), st.integers(8, 11))


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(rows=st.lists(ROWS, min_size=1, max_size=8), cut=st.integers(0, 8))
def test_each_hour_has_the_mw_of_its_latest_row_however_the_rows_are_loaded(cast, rows, cut):
    texts = [
        row(f"{start:02}:00", f"{start + hours:02}:00", mw, f"2024-07-{day:02}")
        for start, hours, mw, day in rows
    ]
    by_start, expected = {}, {}
    for each in sorted(rows, key=lambda each: each[3]):
        by_start.pop(each[0], None)
        by_start[each[0]] = each
    for start, hours, mw, _ in by_start.values():
        expected |= dict.fromkeys(range(start, start + hours), mw)
    with transaction.atomic():
        for batch in filter(None, (texts[:cut], texts[cut:])):
            cast.report(*batch, extra=",TRADE DATE")
        found = {h: mw for a, b, mw in curve(slice(11, 13)) for h in range(int(a), int(b))}
        assert found == expected
        transaction.set_rollback(True)


def test_with_no_trade_date_the_row_read_later_wins(load):
    load(row("08:00", "18:00", 10), row("08:00", "12:00", 20, label="PLANNED,UNIT_TESTING"))
    outage = Outage.objects.get()
    assert curve() == [("08:00", "12:00", 20)]
    assert (outage.kind, outage.nature_of_work, outage.status) == (
        "planned_maintenance",
        "UNIT_TESTING",
        "approved",
    )


def test_the_later_trade_date_wins_in_any_order(load):
    older = row("08:00", "12:00", 20, "2024-07-08", label="PLANNED,UNIT_TESTING")
    load(row("08:00", "18:00", 10, "2024-07-09"), older, extra=DATED)
    assert curve() == [("08:00", "18:00", 10)]
    assert Outage.objects.get().kind == "forced"


def test_a_blank_end_runs_to_the_end_of_the_latest_report(load):
    load(
        *(row("08:00", "", 10, day) for day in ("2024-07-08", "2024-07-10", "2024-07-09")),
        extra=DATED,
    )
    assert curve(slice(5, 16)) == [("07-08T08:00", "07-11T00:00", 10)]


@pytest.mark.parametrize("order", [1, -1])
def test_one_to_one_in_autumn_is_the_first_hour_and_replaces_nothing(load, order):
    periods = [("00:00", "01:00", 1), ("01:00", "01:00", 2), ("01:00", "02:00", 3)]
    rows = [row(*period, day="2024-11-03") for period in periods][::order]
    load(*rows, *rows)
    assert curve(slice(11, 22)) == [
        ("00:00:00-07", "01:00:00-07", 1),
        ("01:00:00-07", "01:00:00-08", 2),
        ("01:00:00-08", "02:00:00-08", 3),
    ]


def test_a_time_that_spring_skips_is_read_with_a_warning(cast):
    (warning,) = cast.report(row("02:30", "05:00", 1, day="2024-03-10")).warnings
    assert "Clocks skip 2024-03-10 02:30" in warning
    assert curve() == [("03:30", "05:00", 1)]


def test_a_new_nature_of_work_counts_with_a_warning(cast):
    (warning,) = cast.report(row("16:00", "21:00", 100, label="FORCED,GREMLINS")).warnings
    assert "GREMLINS is a new nature of work" in warning
    assert cast.lines()["A"][1] == "95.4545"


def test_loading_again_changes_nothing(cast):
    rows = row("08:00", "18:00", 10), row("08:00", "18:00", 15), row("12:00", "13:00", 20)
    cast.report(*rows)
    before = everything()
    outcome = cast.report(*rows)
    assert (outcome.added, outcome.changed, outcome.unchanged) == (0, 0, 1)
    assert everything() == before


def test_a_restatement_is_audited_on_the_outage(cast):
    cast.report(row("08:00", "12:00", 10), row("12:00", "13:00", 50))
    cast.report(row("08:00", "12:00", 25))
    period = "2024-07-08T08:00:00-07:00 to 2024-07-08T12:00:00-07:00"
    outage = Outage.objects.get()
    assert history_of(outage).get().changes == [
        ("segments", [f"{period}: 10 MW"], [f"{period}: 25 MW"])
    ]
    page = cast.browser("owner").get(outage.get_absolute_url()).text
    assert "Restated" in page
    assert "2 segments" in page


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (row("08:00", "07:00", 1), "row 3, column CURTAILMENT END DATE TIME: The end is before"),
        (row("08:00", "", 1), "row 3, column CURTAILMENT END DATE TIME: A blank end needs"),
        (row("08:00", "09:00", -1), "row 3, column CURTAILMENT MW: '-1' cannot be used"),
        (row("25:00", "09:00", 1), "row 3, column CURTAILMENT START DATE TIME"),
        (row("08:00", "09:00", 1, label="URGENT,X"), "row 3, column OUTAGE TYPE.*FORCED, PLANNED"),
        ("1,C,FORCED,X,2024-07-09,2024-07-10,1", "row 3, column RESOURCE ID.*another resource"),
        ("2,RIVAL_X,FORCED,X,2024-07-09,2024-07-10,1", "row 3, column RESOURCE ID.*mean RIVAL_B"),
    ],
)
def test_one_bad_row_stops_the_whole_file(cast, bad, message):
    before = everything()
    with pytest.raises(RuleBroken, match=rf"outages-\d.csv, {message}"):
        cast.report(row("01:00", "02:00", 10), bad)
    assert everything() == before
