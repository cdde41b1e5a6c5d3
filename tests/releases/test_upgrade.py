"""Data stored by each earlier release opens whole.

Each `.json` file here holds the migrations that a release had applied, every row that it stored
for a small story, and the July lines that it computed from them.
"""

import json
from pathlib import Path

import pytest
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.audit.selectors import verify_chain
from outages.platform.errors import Conflict
from outages.requests.models import Outage
from settlement.statements.explaining.arithmetic import explain
from settlement.statements.issuing.freshness import check_freshness
from settlement.statements.models import Run
from tests.support.cast import NOW, ROLES, Cast, moves
from tests.support.database import drop_everything
from tests.support.settling import issue

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


def stored_rows(table, columns):
    names = ", ".join(map(connection.ops.quote_name, columns))
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {names} FROM {table} ORDER BY id")
        return cursor.fetchall()


def restore(release):
    """Empty the database, build the release's schema and put its rows in."""
    drop_everything()
    old = MigrationExecutor(connection).migrate([tuple(each) for each in release["migrations"]])
    models = {model._meta.db_table: model for model in old.apps.get_models()}
    with transaction.atomic():
        for table, rows in release["tables"].items():
            fields = {field.column: field for field in models[table]._meta.concrete_fields}
            for row in rows:
                values = [_for_database(fields[name], value) for name, value in row.items()]
                names = ", ".join(map(connection.ops.quote_name, row))
                with connection.cursor() as cursor:
                    marks = ", ".join(["%s"] * len(row))
                    cursor.execute(f"INSERT INTO {table} ({names}) VALUES ({marks})", values)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), models.values()):
                cursor.execute(statement)


def _for_database(field, value):
    """The rows are as SQLite held them: times in UTC with no zone, and booleans as numbers."""
    if connection.vendor == "sqlite" or value is None:
        return value
    if field.get_internal_type() == "DateTimeField":
        return value + "+00:00"
    return bool(value) if field.get_internal_type() == "BooleanField" else value


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def upgraded(request, flushable_audit, transactional_db, tmp_path):
    release = json.loads(request.param.read_text())
    columns = {table: list(rows[0]) for table, rows in release["tables"].items()}
    try:
        restore(release)
        before = {table: stored_rows(table, names) for table, names in columns.items()}
    finally:
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
    assert {table: stored_rows(table, names) for table, names in columns.items()} == before
    cast = Cast.__new__(Cast)
    for name in ROLES:
        setattr(cast, name, Actor(User.objects.get(username=name), "test"))
    return cast, release


def test_every_row_is_kept_and_the_records_work_as_new_ones_do(upgraded):
    cast, release = upgraded
    verify_chain()
    with transaction.atomic():  # One upgrade serves both stories.
        _check_that_an_old_draft_is_read_and_explained_but_not_issued(cast, release)
        transaction.set_rollback(True)
    assert {code: list(line) for code, line in cast.lines().items()} == release["july"]
    for outage in Outage.objects.all():
        assert cast.browser("coordinator").get(outage.get_absolute_url()).status_code == 200

    covered = Outage.objects.get(substitutions__status="approved")
    cast.edit(covered, end="2024-07-11")
    assert ("C", "07-10 00:00", "07-11 00:00", 100) in moves()
    approved = Outage.objects.get(status="approved", kind="without_replacement")
    assert cast.accept(cast.change(approved, end="2024-07-18")).status == "approved"
    verify_chain()


def _check_that_an_old_draft_is_read_and_explained_but_not_issued(cast, release):
    draft, staff = Run.objects.get(), cast.browser("settlement")
    for page in ("", "statement/", "statement/?export=xlsx", "operator/", "what-if/?rules="):
        assert staff.get(draft.get_absolute_url() + page).status_code == 200
    line = draft.lines.get(resource__code="A")
    assert f"{line.charge_usd:,}" in explain(line)[-1].result
    assert "By day" in staff.get(line.get_absolute_url()).text
    assert staff.get(f"{line.get_absolute_url()}hours/").status_code == 409
    check_freshness(now=NOW)
    assert not Run.objects.get().is_stale
    with pytest.raises(Conflict, match="kept no inputs"):
        issue(cast, draft)
    assert issue(cast, cast.settle()).lines.count() == len(release["july"])
