"""What makes a long file quick changes nothing that is read from it."""

from datetime import datetime, timedelta

import pytest

from outages.platform.files import plain_cells, sources
from outages.requests.loaders import merging, store
from outages.requests.models import OverlappingRow, Segment
from tests.support.cast import REPORT_HEADER
from tests.support.reading import faults, parsed

ODD_TIMES = ("2024-03-10 02:30", "2024-11-03T01:30:00", "2024-07-08 24:00", "7/9/2024 5 pm")
ODD_MRIDS = ("007", "1,234", "55.0", "A-1")


def report(times, mrids=ODD_MRIDS):
    """Every 7 hours and a bit through a year, so across both changes of the clock."""
    first, step = datetime.fromisoformat("2024-01-01"), timedelta(hours=7, seconds=61)
    times = [*(first + each * step for each in range(1300)), *times]
    mrids = [*mrids, *range(1000, 3000)]
    rows = (
        f'"{mrid}",A,FORCED,PLANT_TROUBLE,{time},2030-01-01,1'
        for mrid, time in zip(mrids, times, strict=False)
    )
    return "\r\n".join([REPORT_HEADER, *rows])


@pytest.fixture(params=["at once", "in blocks"])
def one_by_one(request, monkeypatch):
    """Call it to switch the shortcuts off."""
    if request.param == "in blocks":
        monkeypatch.setattr(sources, "_BLOCK_CHARACTERS", 1000)

    def switch():
        monkeypatch.setattr(plain_cells, "_SHORTCUTS", {})
        monkeypatch.setattr(sources, "WIDEST_PLAIN", 0)

    return switch


def test_its_values_days_and_warnings_are_those_of_each_cell_alone(one_by_one):
    def read():
        found = parsed("outages", report(ODD_TIMES))
        return found.rows.rows(), found.findings.days, found.findings.warnings

    quick = read()
    one_by_one()
    assert quick == read()
    assert len(quick[0]) == 1304
    assert "Clocks skip 2024-03-10 02:30:00" in " ".join(quick[2])


def test_so_are_its_errors(one_by_one):
    content = report(["2024-02-30 10:00", "1999-12-31 10:00", "2024-07-08 25:00"], ["9" * 65])
    quick = faults("outages", content)
    one_by_one()
    assert quick == faults("outages", content)
    assert len(quick) == 4


def test_a_load_that_is_merged_in_parts_stores_the_same(cast, monkeypatch):
    def load(first_mrid):
        for hours in ((1, 9), (5, 7)):  # The second restates the middle of the first.
            period = ",".join(f"2024-07-08 0{each}:00" for each in hours)
            mrids = range(first_mrid, first_mrid + 9)
            cast.report(
                *(f"{n},A,FORCED,PLANT_TROUBLE,{period},{n % 10 + hours[0]}" for n in mrids)
            )
        return [
            list(
                model.objects.filter(outage__mrid__startswith=first_mrid // 10)
                .order_by("outage__mrid", "start_at")
                .values_list("start_at", "end_at", "curtailment_mw")
            )
            for model in (Segment, OverlappingRow)
        ]

    whole = load(10)
    monkeypatch.setattr(merging, "_PART_ROWS", 2)
    monkeypatch.setattr(store, "_OUTAGES_AT_ONCE", 2)
    assert load(20) == whole
    assert list(map(len, whole)) == [27, 18]
