import io
from datetime import date
from decimal import Decimal
from itertools import count, permutations
from pathlib import Path

import pytest
from django.core.management import call_command

from outages.fleet.services import update_resource
from outages.platform.errors import Refusal
from settlement.estimates import services
from settlement.estimates.restating import Restated
from settlement.estimates.technologies import guess
from settlement.statements.models import Run
from tests.outages.test_local_areas import load_nqc_list
from tests.support.cast import NOW, REPORT_HEADER, Cast, actions, pt
from tests.support.database import everything

REPORT = f"""{REPORT_HEADER},RESOURCE NAME,RESOURCE PMAX MW,NET QUALIFYING CAPACITY MW,TRADE DATE
1,PEAK_2_CT1,FORCED,PLANT_TROUBLE,2024-09-09,2024-09-14,100,Peaker,100,80,2024-09-13
2,SUNNY_2_SOLAR,FORCED,PLANT_TROUBLE,2024-09-09,2024-09-14,20,Sunny,20,5,2024-09-13
3,CALM_2_CT1,PLANNED,PLANT_MAINTENANCE,2024-08-01,2024-08-02,1,Calm,50,40,2024-08-01
"""


def estimate(cast, month="2024-09", content=REPORT):
    (path := cast.folder / "report.csv").write_text(content)
    out, said = io.StringIO(), io.StringIO()
    call_command("estimate", month, str(path), "--out", "-", stdout=out, stderr=said)
    return [line.split(",")[1:6] for line in out.getvalue().splitlines()[1:]], said.getvalue()


def test_it_takes_ra_as_nqc_and_lists_what_it_assumed(cast):
    lines, said = estimate(cast)

    assert lines == [  # September 2024 has 20 workdays, and the peaker misses 5.
        ["CALM_2_CT1", "UNKNOWN", "generic", "40.0000", "100.0000"],
        ["PEAK_2_CT1", "UNKNOWN", "generic", "80.0000", "75.0000"],
    ]
    for words in ("3 resources registered", "1 solar", "Another month's NQC is used for 1"):
        assert words in said
    assert "has no report for 29 days, the first being 1 Sep 2024" in said
    assert "RA is assumed to equal NQC" in Run.objects.get().notes[0]
    assert estimate(cast)[0] == lines


def test_an_nqc_on_file_goes_first_and_brings_in_resources_with_no_outage(cast):
    cast.units("PEAK_2_CT1,OWN,100")
    cast.load("nqc", "resource_id,month,nqc_mw\nPEAK_2_CT1,2024-09,90\nC,2024-09,10")
    obligations = {line[0]: line[3] for line in estimate(cast)[0]}
    assert obligations == {"C": "10.0000", "CALM_2_CT1": "40.0000", "PEAK_2_CT1": "90.0000"}


@pytest.mark.parametrize(
    ("month", "content", "message"),
    [
        ("2024-08", REPORT, "August 2024 has real supply plans on file"),
        ("2024-10", REPORT, "The reports have no outage in October 2024"),
        ("2024-09", REPORT.replace("2024-09-14,20", "2024-09-01,20"), "The end is before"),
    ],
    ids=["real plans", "wrong month", "bad row"],
)
def test_a_refusal_stores_nothing(cast, month, content, message):
    before = everything()
    with pytest.raises(Refusal, match=message):
        estimate(cast, month, content)
    assert everything() == before


@pytest.mark.parametrize(
    ("code", "name", "technology"),
    [
        ("MESA_2_MS1BT1", "Mesa Solar Battery", "storage"),
        ("MESA_2_MS1SB1", "Mesa Solar", "hybrid"),
        ("RIDGE_6_UNIT", "Ridge Wind Farm", "wind"),
        ("LAKE_7_UNIT 1", "Lake Pumped Storage", "other"),
    ],
)
def test_guessing_a_technology(code, name, technology):
    assert guess(code, name) == technology


CHANGES = (Path(__file__).parents[1] / "cases/files/pmax-changes.csv").read_text()
HEADER, JUNE, JULY = CHANGES.splitlines(keepends=True)
MESA = "MESA_2_CT1"
RUNS = {
    "one range": [("2024-06:2024-07", CHANGES)],
    "June then July": [("2024-06", CHANGES), ("2024-07", CHANGES)],
    "July then June": [("2024-07", CHANGES), ("2024-06", CHANGES)],
    "own rows, June first": [("2024-06", HEADER + JUNE), ("2024-07", HEADER + JULY)],
    "own rows, July first": [("2024-07", HEADER + JULY), ("2024-06", HEADER + JUNE)],
}


@pytest.fixture
def desk(db, tmp_path, clock):
    """An empty installation, with the cast's ways of loading."""
    clock.move_to(pt("2024-12-01"))
    empty = Cast.__new__(Cast)
    empty.folder, empty._numbers = tmp_path, count()
    return empty


def pmax_versions(desk, code=MESA):
    versions = desk.resource(code).versions
    return [(each.effective_date and str(each.effective_date), each.pmax_mw) for each in versions]


def charges():
    """By each month's latest run."""
    runs = Run.objects.order_by("pk")
    return {str(run.month): str(run.lines.get().charge_usd) for run in runs}


def row(month, pmax, code=MESA, *, end=None, more=""):
    period = f"2024-{month:02}-08,{end or f'2024-{month:02}-09'}"
    return f"{code}{month},Unit,{code},FORCED,PLANT_TROUBLE,{period},10,{pmax},50{more}\n"


@pytest.mark.parametrize("runs", RUNS.values(), ids=RUNS)
def test_pmax_is_dated_alike_in_any_range_or_order(desk, runs):
    said = [estimate(desk, *run)[1] for run in runs]

    assert pmax_versions(desk) == [(None, 100), ("2024-07-01", 200)]
    assert f"PMax changes in the reports for 1 resource ({MESA})" in said[-1]
    entries = actions(desk.resource(MESA))
    assert "restated" not in estimate(desk, *runs[0])[1]
    assert actions(desk.resource(MESA)) == entries


@pytest.mark.parametrize("runs", RUNS.values(), ids=RUNS)
def test_each_month_is_charged_on_its_own_pmax(desk, runs):
    for run in runs:
        estimate(desk, *run)

    assert charges() == {"2024-06": "91672.74", "2024-07": "151737.82"}


def test_it_mends_what_a_release_without_versions_registered(desk, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(services, "restate", lambda *args, **options: Restated())
        estimate(desk, "2024-06:2024-07", CHANGES)
    assert pmax_versions(desk) == [(None, 200)]

    said = estimate(desk, "2024-06", HEADER + JUNE)[1]

    assert pmax_versions(desk) == [(None, 100), ("2024-07-01", 200)]
    assert f"restated by month for 1 resource ({MESA})" in said


@pytest.mark.parametrize("order", list(permutations((1, 2, 3))), ids=str)
def test_a_month_between_two_others_changes_neither(desk, order):
    for month in order:
        estimate(desk, f"2024-0{month}", HEADER + row(month, 200 if month == 2 else 100))

    assert pmax_versions(desk) == [(None, 100), ("2024-02-01", 200), ("2024-03-01", 100)]


def test_a_month_takes_its_greatest_pmax_and_one_with_no_row_the_last(desk):
    rows = row(1, 90) + "X" + row(1, 100) + row(2, 5, "OTHER") + row(3, 80)
    estimate(desk, "2024-01:2024-03", HEADER + rows)

    assert pmax_versions(desk) == [(None, 100), ("2024-03-01", 80)]


def test_a_daily_report_tells_only_of_its_own_month(desk):
    days = {100: ",2024-06-30", 200: ",2024-07-01"}
    rows = "".join(row(6, pmax, end="2024-09-01", more=day) for pmax, day in days.items())
    estimate(desk, "2024-06:2024-07", f"{HEADER.strip()},TRADE DATE\n{rows}")

    assert pmax_versions(desk) == [(None, 100), ("2024-07-01", 200)]


@pytest.mark.parametrize("sc", ["OWN", "UNKNOWN"])
@pytest.mark.parametrize("was_estimated", [False, True])
def test_what_somebody_loaded_is_kept(desk, was_estimated, sc):
    if was_estimated:
        estimate(desk, "2024-06", HEADER + JUNE)
    desk.units(f"{MESA},{sc},150")

    said = estimate(desk, "2024-06:2024-07", CHANGES)[1]

    [mesa] = desk.resource(MESA).versions
    assert (mesa.pmax_mw, mesa.technology, mesa.sc.code) == (150, "gas", sc)
    assert f"kept, though the reports differ, for 1 resource ({MESA})" in said


def test_an_admins_edit_is_kept(desk):
    estimate(desk, "2024-06", HEADER + JUNE)
    edit = {"resource": desk.resource(MESA), "changes": {"pmax_mw": Decimal(120)}}
    update_resource(actor=desk.person("admin"), now=NOW, **edit)

    estimate(desk, "2024-07", HEADER + JULY)

    assert pmax_versions(desk) == [(None, 120)]


def test_an_nqc_lists_area_is_kept_and_is_no_correction(desk):
    estimate(desk, "2024-06", HEADER + JUNE)
    load_nqc_list(desk, 2024, **{MESA: "Fresno"})
    load_nqc_list(desk, 2025, **{MESA: "Kern"})

    estimate(desk, "2024-07", HEADER + JULY)

    versions = desk.resource(MESA).versions
    assert [(each.effective_date, each.pmax_mw, each.local_area) for each in versions] == [
        (None, 100, "Fresno"),
        (date(2024, 7, 1), 200, "Fresno"),
        (date(2025, 1, 1), 200, "Kern"),
    ]


def test_with_no_pmax_an_import_follows_its_commitments_and_a_unit_has_the_most_it_lost(desk):
    rows = row(7, "", "ACME_MALIN_I_F_01") + row(7, "")
    said = estimate(desk, "2024-07", HEADER + rows)[1]

    assert desk.resource("ACME_MALIN_I_F_01").follows_commitments
    assert pmax_versions(desk) == [(None, 10)]
    assert "no PMax for 1 resource (ACME_MALIN_I_F_01)" in said


def test_reports_with_no_pmax_at_all(desk):
    estimate(desk, "2024-07", HEADER + row(7, ""))
    assert pmax_versions(desk) == [(None, 10)]
