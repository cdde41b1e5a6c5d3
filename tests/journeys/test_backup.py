import json
import stat
import zipfile

from tests.support.processes import Installation

DUMP = (
    "dumpdata",
    "--all",
    *(f"--exclude={each}" for each in ("auth", "contenttypes", "sessions")),
)


def test_the_demo_goes_from_sqlite_to_postgresql_and_back_unchanged(
    with_demo, embedded, on_services, tmp_path
):
    """Compared by Django's own serializer, which shares no code with the backup."""
    demo, first, second = (
        Installation(with_demo.home / "demo"),
        tmp_path / "a.zip",
        tmp_path / "b.zip",
    )
    demo.sql("DELETE FROM jobs_heartbeat")
    demo.sql("DELETE FROM saved_savedfilter WHERE id > 1")
    original = demo.run(*DUMP).stdout
    assert '"statements.statement"' in original

    demo.run("backup", first)
    assert "The audit trail is intact" in on_services.run("restore", first).stderr
    on_services.run("backup", second)
    embedded.run("restore", second)

    assert json.loads(embedded.run(*DUMP).stdout) == json.loads(original)
    assert embedded.sql("SELECT seq FROM sqlite_sequence WHERE name = 'saved_savedfilter'") == [
        (4,)
    ]
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    assert "has records, and is left as it is" in embedded.run("restore", first, check=False).stderr
    assert "already exists" in embedded.run("backup", first, check=False).stderr


def test_a_damaged_backup_restores_nothing(with_demo, embedded, tmp_path):
    whole, cut = tmp_path / "whole.zip", tmp_path / "cut.zip"
    with_demo.run("backup", whole, RADESK_DEMO="1")
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(cut, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, b"" if name.startswith("statements_statement") else source.read(name)
            )

    assert "is damaged" in embedded.run("restore", cut, check=False).stderr
    assert embedded.sql("SELECT count(*) FROM audit_entry") == [(0,)]


def test_a_value_that_only_sqlite_can_hold_is_named(embedded, on_services, tmp_path):
    row = "'sc', 'A', 'Bad' || char(0) || 'name'"
    embedded.sql(f"INSERT INTO accounts_organisation (kind, code, name) VALUES ({row})")
    embedded.run("backup", path := tmp_path / "a.zip")
    refusal = on_services.run("restore", path, check=False).stderr
    assert "cannot hold a value in accounts_organisation" in refusal
