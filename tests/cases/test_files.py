"""Small files in the shapes that real ones have, each tried in an empty installation."""

from pathlib import Path

from django.core.management import call_command

from settlement.statements.models import Line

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
