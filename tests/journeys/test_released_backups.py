"""Each zip in `tests/releases` is a release's `backup`: of its demo, or of cases it got wrong."""

import json
import shutil
import zipfile

import pytest

from tests.journeys.conftest import built_once
from tests.support.processes import ROOT, Installation

BACKUPS = sorted((ROOT / "tests" / "releases").glob("*.zip"))
RECOMPUTE = """
from settlement.statements.freshness import recompute
from settlement.statements.models import Statement
print([recompute(each.run) for each in Statement.objects.all()])
"""
RECALCULATE = """
import json
from django.utils import timezone
from outages.platform.accounts.actors import Actor
from outages.requests.models import Match, Outage
from settlement.statements.explanation import explain
from settlement.statements.models import Statement
from settlement.statements.services import settle_now
issued = Statement.objects.get().run
run = settle_now(actor=Actor.system("test"), now=timezone.now(), month=issued.month)
print(json.dumps({
    "methods": [issued.method, run.method],
    "explained": [
        each.resource.code
        for each in issued.lines.exclude(charge_usd=0)
        if f"{each.charge_usd:,}" in str(explain(each))
    ],
    "changes": {
        each.resource.code: [str(each.change_usd), *(cause["text"] for cause in each.causes)]
        for each in run.differences.all()
    },
    "matches": [[each.filed.resource.code, each.status] for each in Match.objects.all()],
    "rested_on": str(Outage.objects.get(resource__code="LATER").generic_when_approved.highest_mw),
}))
"""


def restored(backup, tmp_path_factory, tmp_path):
    """Each backup is restored once, since building its tables is most of the time."""

    def build(new):
        assert "The audit trail is intact" in new.run("restore", backup).stderr

    home = built_once(tmp_path_factory, f"restored-{backup.stem.replace('.', '-')}", build)
    return Installation(shutil.copytree(home, tmp_path / "home"))


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_released_backup_restores_and_upgrades(backup, tmp_path_factory, tmp_path):
    tables = json.loads(zipfile.ZipFile(backup).read("manifest.json"))["tables"]

    desk = restored(backup, tmp_path_factory, tmp_path)

    counts = {name: desk.sql(f"SELECT count(*) FROM {name}")[0][0] for name in tables}
    assert counts == {name: each["rows"] for name, each in tables.items()}
    mismatches = json.loads(desk.run("shell", "--no-imports", "--command", RECOMPUTE).stdout)
    assert mismatches == [0] * tables["statements_statement"]["rows"] != []


def test_a_statement_keeps_its_method_and_a_recalculation_names_the_correction(
    tmp_path_factory, tmp_path
):
    """E is exempt and gave cover, R is replaced and sold flexible RA, and SLOW has a PMin."""
    desk = restored(ROOT / "tests" / "releases" / "0.2-conduct.zip", tmp_path_factory, tmp_path)

    found = json.loads(desk.run("shell", "--no-imports", "--command", RECALCULATE).stdout)

    why = "Since then, the method was corrected."
    assert found["methods"] == [1, 2]
    assert sorted(found["explained"]) == ["R", "SLOW", "TWICE"]
    assert found["changes"] == {
        "E": ["75668.73", why],
        "R": ["-146255.42", why],
        "SLOW": ["-117586.80", why],
    }
    assert (found["matches"], float(found["rested_on"])) == ([["TWICE", "differs"]], 100)

    for trigger in ("sealed_line_update", "sealed_line_update_or_replace"):
        desk.sql(f"DROP TRIGGER {trigger}")
    desk.sql("UPDATE statements_line SET charge_usd = 0")  # The upgrade took its digest.
    assert "vouches for was altered" in desk.run("verify_audit", check=False).stderr
