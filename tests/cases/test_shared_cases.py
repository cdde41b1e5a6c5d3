"""Synthetic months whose results a separate program computed from the rulebook, exactly."""

from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import call_command

from settlement.statements.explaining.arithmetic import days_of, explain
from settlement.statements.explaining.drill import Drill
from settlement.statements.issuing.freshness import recompute
from settlement.statements.models import Run

ROUNDING = Decimal("0.002")
KINDS = ("resources", "supply_plans", "outages", "bids", "substitutions")


@pytest.mark.parametrize(
    ("folder", "arguments"),
    [
        ("raaim-2018-rules", ["2025-03"]),
        ("raaim-2016-rules", ["2017-06"]),
        ("storage-and-versions", ["2025-10"]),
        ("scp", ["2010-08", "--standard", "96"]),
    ],
)
def test_every_line_matches_to_the_cent_and_is_explained(db, clock, tmp_path, folder, arguments):
    clock.move_to("2025-12-01")
    case = Path(__file__).with_name(folder)
    for kind in KINDS:
        if (path := case / f"{kind}.csv").exists():
            call_command("load", kind, path)

    call_command("settle", *arguments, out=str(tmp_path / "out.csv"))

    ours, expected = (
        each.read_text().splitlines() for each in (tmp_path / "out.csv", case / "expected.csv")
    )
    assert sorted(ours) == sorted(expected)
    run = Run.objects.get()
    assert recompute(run) == 0
    for line in run.lines.all():
        drill = Drill(line)
        for day in days_of(line):
            hours = drill.hours_on(day.date.day)
            assert sum(each.owed_mwh for each in hours) == pytest.approx(day.owed_mwh, abs=ROUNDING)
            assert sum(each.met_mwh for each in hours) == pytest.approx(day.met_mwh, abs=ROUNDING)
        worst = max(drill.hours, key=lambda each: (each.owed_mwh - each.met_mwh, each.owed_mwh))
        assert drill.records(worst)
        assert all(stretch.steps for stretch in drill.stretches(worst))
        assert f"{abs(line.net_usd):,}" in explain(line)[-1].result
