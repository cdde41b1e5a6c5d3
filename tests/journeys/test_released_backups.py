"""Each zip in `tests/releases` is `backup` of that release's demo."""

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


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_released_backup_restores_and_upgrades(blank, backup):
    tables = json.loads(zipfile.ZipFile(backup).read("manifest.json"))["tables"]

    assert "The audit trail is intact" in blank.run("restore", backup).stderr

    counts = {name: blank.sql(f"SELECT count(*) FROM {name}")[0][0] for name in tables}
    assert counts == {name: each["rows"] for name, each in tables.items()}
    mismatches = json.loads(blank.run("shell", "--no-imports", "--command", RECOMPUTE).stdout)
    assert mismatches == [0] * tables["statements_statement"]["rows"] != []
