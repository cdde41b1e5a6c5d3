"""Each zip in `tests/releases` is a release's `backup`: of its demo, or of cases it got wrong."""

import json
import zipfile

import pytest

from tests.support.processes import ROOT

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


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_released_backup_restores_and_upgrades(blank, backup):
    tables = json.loads(zipfile.ZipFile(backup).read("manifest.json"))["tables"]

    assert "The audit trail is intact" in blank.run("restore", backup).stderr

    counts = {name: blank.sql(f"SELECT count(*) FROM {name}")[0][0] for name in tables}
    assert counts == {name: each["rows"] for name, each in tables.items()}
    mismatches = json.loads(blank.run("shell", "--no-imports", "--command", RECOMPUTE).stdout)
    assert mismatches == [0] * tables["statements_statement"]["rows"] != []


def test_a_statement_keeps_its_method_and_a_recalculation_names_the_correction(blank):
    """E is exempt and gave cover, R is replaced and sold flexible RA, and SLOW has a PMin."""
    blank.run("restore", ROOT / "tests" / "releases" / "0.2-conduct.zip")

    found = json.loads(blank.run("shell", "--no-imports", "--command", RECALCULATE).stdout)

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
        blank.sql(f"DROP TRIGGER {trigger}")
    blank.sql("UPDATE statements_line SET charge_usd = 0")  # The upgrade took its digest.
    assert "vouches for was altered" in blank.run("verify_audit", check=False).stderr
