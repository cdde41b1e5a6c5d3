"""The command line as outside programs see it: exit codes, and which stream gets what."""

import re
import sqlite3
from contextlib import closing

import pytest

from tests.support.cast import RESOURCES


def test_results_go_to_standard_output_and_all_else_to_standard_error(blank, tmp_path):
    migrated = blank.run("migrate")
    assert (migrated.stdout, "Applying" in migrated.stderr) == ("", True)

    (tmp_path / "resources.csv").write_text(RESOURCES)
    loaded = blank.run("load", "resources", tmp_path / "resources.csv")
    assert loaded.stdout == ""
    assert "100%" in loaded.stderr
    assert "Resources: 4 added" in loaded.stderr

    added = blank.run("adduser", "owner", "--role", "sc", "--org", "OWN", "--token")
    assert re.fullmatch(r"[0-9a-f]{64}\n", added.stdout)
    blank.run("adduser", "admin", "--role", "admin", stdin="a long pass phrase\n")
    assert "intact" in blank.run("verify_audit").stderr

    with closing(sqlite3.connect(blank.home / "radesk.sqlite3")) as database, database:
        database.execute("DROP TRIGGER audit_entry_no_update")
        database.execute("UPDATE audit_entry SET actor = 'admin' WHERE id = 3")
    verified = blank.run("verify_audit", check=False)
    assert (verified.returncode, verified.stderr) == (1, "Audit entry 3 was altered.\n")


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        (["load", "resources", "absent.csv"], {}, "absent.csv: The file cannot be read"),
        (["changepassword", "admin"], {}, "An admin sets passwords on the Users page"),
        (["migrate"], {"DATABASE_URL": "mysql://localhost/x"}, "must start with postgresql://"),
        (["migrate"], {"REDIS_URL": "localhost"}, "must start with redis://"),
    ],
)
def test_a_refusal_exits_with_its_cause_and_no_traceback(embedded, arguments, variables, cause):
    result = embedded.run(*arguments, check=False, **variables)
    assert (result.returncode, result.stdout) == (1, "")
    assert cause in result.stderr


def test_a_database_that_is_behind_is_not_upgraded_unasked(blank):
    blank.run("migrate", "accounts")
    result = blank.run("verify_audit", check=False)
    assert (result.returncode, "run `migrate` first" in result.stderr) == (1, True)
