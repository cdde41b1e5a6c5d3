"""Small files in the shapes that real ones have, each tried in an empty installation."""

from datetime import datetime
from pathlib import Path

import pytest
from django.core.management import call_command

from outages.fleet.models import Resource, SupplyPlan
from outages.platform.clock import is_skipped
from outages.platform.errors import RuleBroken
from outages.ratings.models import Nqc, UnregisteredNqc
from settlement.backstop.models import Effectiveness
from settlement.statements.models import Line
from settlement.ucap.models import NetLoad
from tests.support.processes import SHARED
from tests.support.uploads import errors, send

FILES = Path(__file__).with_name("files")


def charges():
    return [str(each.charge_usd) for each in Line.objects.order_by("pk")]


def test_a_later_report_overrides_a_row_that_it_no_longer_has(db, clock):
    clock.move_to("2024-09-01")
    call_command("estimate", "2024-07", FILES / "restated.csv")
    assert charges() == ["75868.91"]


def test_an_import_with_no_pmax_has_the_mw_that_it_is_committed_for(db, clock, tmp_path):
    clock.move_to("2024-09-01")
    for kind in ("resources", "supply_plans", "outages"):
        call_command("load", kind, FILES / "import-without-pmax" / f"{kind}.csv")
    call_command("settle", "2024-07", out=str(tmp_path / "out.csv"))
    assert charges() == ["81373.91"]


@pytest.fixture
def empty(db, clock):
    clock.move_to("2024-09-01")


@pytest.fixture
def fleet(empty):
    call_command("load", "resources", FILES / "fleet.xlsx")


def refusal(*arguments):
    with pytest.raises(RuleBroken) as refused:
        call_command(*arguments)
    return [each.message.rpartition("files/")[2] for each in refused.value.problems[:-1]]


def test_the_trade_date_of_gridstatus_is_the_day_before_it_was_published(empty):
    call_command("estimate", "2024-07", FILES / "gridstatus.csv")
    assert charges() == ["75868.91"]


def test_a_report_date_is_the_trade_date(empty):
    call_command("estimate", "2024-06", FILES / "report-date.csv")
    assert str(Line.objects.get().availability_pct) == "97.8947"


def test_the_morning_report_is_left_out(empty, capsys):
    call_command("estimate", "2024-07", FILES / "reports-with-am")
    assert charges() == ["75868.91"]
    assert "was left out: it is CAISO's morning report" in capsys.readouterr().err
    with pytest.raises(RuleBroken, match="morning report"):
        call_command("load", "outages", *(FILES / "reports-with-am").glob("*-am-*"))


@pytest.mark.parametrize("is_loaded_first", [True, False])
def test_a_resource_that_only_the_nqc_list_names_is_paid(empty, is_loaded_first):
    files = [FILES / "nqc" / "nqc.xlsx", FILES / "nqc" / "report.xlsx"]
    if is_loaded_first:
        call_command("load", "nqc", files.pop(0))
        assert not Resource.objects.exists()
    for _ in range(2):
        call_command("estimate", "2024-07", *files)
        ridge = Line.objects.filter(resource__code="RIDGE_2_CT1").latest("pk")
        assert str(ridge.payment_usd) == "-39636.00"
    assert Resource.objects.get(code="MESA_2_CT1").local_area == "LA Basin"
    assert (Nqc.objects.count(), UnregisteredNqc.objects.count()) == (24, 0)


@pytest.mark.parametrize("is_on_file", [True, False])
def test_a_resource_that_the_nqc_list_has_twice_is_one_error(empty, is_on_file):
    if is_on_file:
        call_command("estimate", "2024-07", FILES / "restated.csv")
    assert refusal("load", "nqc", FILES / "nqc" / "nqc-duplicate.xlsx") == [
        "nqc/nqc-duplicate.xlsx, row 4, column nqc_mw: An earlier row gives this one other "
        "values: row 2, for MESA_2_CT1. Keep one."
    ]


def test_the_hour_that_spring_skips_is_dropped_from_net_load(empty, capsys):
    call_command("load", "net_load", FILES / "net-load-spring.csv")
    totals = NetLoad.objects.order_by("start_at").values_list("total_w", flat=True)
    assert list(totals) == [20_000 * 10**6, 19_000 * 10**6]
    assert "Clocks skip 02:00 to 03:00 on 14 Mar 2021" in capsys.readouterr().err


def test_real_demand_loads_as_net_load_once_its_columns_are_named(empty):
    if not (path := SHARED / "data" / "load" / "hourly_caiso_load.csv").exists():
        pytest.skip("needs the real data in ../shared")
    named = ["--column=start=Time", "--column=net_load_mw=Current demand"]
    call_command("load", "net_load", path, *named)
    times = [each.partition(",")[0] for each in path.read_text().splitlines()[1:]]
    real = {each for each in times if not is_skipped(datetime.fromisoformat(each))}
    assert NetLoad.objects.count() == len(real) == len(set(times)) - 4


def test_error_cells_are_named_and_wipe_nothing(fleet):
    found = refusal("load", "resources", FILES / "error-cells.xlsx")
    assert [each.partition(": The cell shows the error #")[0] for each in found] == [
        f"error-cells.xlsx, row 2, column {name}"
        for name in ("pmin_mw", "local_area", "use_limited")
    ]
    assert Resource.objects.get(code="A1").pmin_mw == 20


def test_a_hidden_sheet_is_passed_over(fleet):
    call_command("load", "supply_plans", FILES / "hidden-sheet.xlsx")
    assert SupplyPlan.objects.get().system_mw == 80


def test_a_percent_cell_is_read_as_shown(fleet):
    call_command("load", "effectiveness", FILES / "percent-cell.xlsx")
    assert Effectiveness.objects.get().effectiveness_pct == 100


def test_a_nul_is_refused(fleet):
    (fault,) = refusal("load", "resources", FILES / "nul-cell.xlsx")
    assert fault.startswith("nul-cell.xlsx, row 2, column name: The cell holds a NUL")


def test_a_date_that_no_calendar_has_kills_nothing(cast):
    upload = send(cast.admin, "outages", (FILES / "impossible-date.xlsx").read_bytes())
    assert (upload.status, upload.job.attempts) == ("refused", 1)
    assert "Cell C2 of the sheet 'Sheet1' is a date that no calendar has" in errors(upload)[0]
