"""A month assessed in groups is the month assessed whole."""

from pathlib import Path

import pytest

from outages.platform.jobs import parts, runner
from outages.platform.jobs.models import Part
from outages.tariff.months import Month
from settlement.statements.issuing.runs import start_run
from tests.support.cast import NOW

CASES = Path(__file__).parents[1] / "cases"
KINDS = ("resources", "supply_plans", "outages", "bids", "substitutions")


def stored(run):
    run.refresh_from_db()
    lines, missed = (
        [{k: v for k, v in row.items() if k not in ("id", "run_id", "pool_id")} for row in rows]
        for rows in (run.lines.order_by("pk").values(), run.missedoffers.order_by("pk").values())
    )
    return lines, missed, run.values, run.notes


@pytest.mark.parametrize("others", ["none", "all", "lost"])
@pytest.mark.parametrize(
    ("case", "month"), [("raaim-2018-rules", "2025-03"), ("raaim-2016-rules", "2017-06")]
)
def test_whoever_computes_the_groups(cast, settings, monkeypatch, case, month, others):
    for kind in KINDS:
        cast.load(kind, (CASES / case / f"{kind}.csv").read_bytes())
    whole, sent = stored(cast.settle(month)), []
    settings.FANS_OUT, settings.GROUP_SIZE = True, 4
    other_worker = {"none": lambda pk: None, "all": parts.help_with, "lost": parts._claim}[others]
    monkeypatch.setattr(parts, "send", lambda task, pk: [sent.append(pk), other_worker(pk)])
    monkeypatch.setattr(parts, "PATIENCE_SECONDS", 0)

    run = start_run(actor=cast.settlement, now=NOW.replace(year=2026), month=Month.parse(month))
    runner.run(run.job_id)

    assert stored(run) == whole
    assert (len(sent) > 5, Part.objects.count()) == (True, 0)
