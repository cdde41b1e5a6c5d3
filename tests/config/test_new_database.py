"""A new database is built from the models, and must be what the migrations would have built."""

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from outages.platform.database import schema_is_behind
from tests.support.database import drop_everything

TRIGGERS = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT pg_get_triggerdef(t.oid), prosrc FROM pg_trigger t "
    "JOIN pg_proc p ON p.oid = tgfoid WHERE NOT tgisinternal",
}
ALIKE = ("columns", "primary_key", "unique", "foreign_key", "check", "index", "orders")


def described():
    """Not the order of columns, nor the names that Django made up for indexes."""
    look = connection.introspection
    named = {
        each.name for m in apps.get_models() for each in (*m._meta.indexes, *m._meta.constraints)
    }
    with connection.cursor() as cursor:
        cursor.execute(TRIGGERS[connection.vendor])
        found = {"triggers": sorted(cursor.fetchall())}
        # Django's own migration gives this unused table a wider key than its model has.
        for table in set(look.table_names()) - {"auth_group_permissions"}:
            cursor.execute(f'SELECT count(*) FROM "{table}"')
            found[table] = (
                cursor.fetchone(),
                sorted(map(tuple, look.get_table_description(cursor, table))),
                sorted(
                    repr([name * (name in named), *map(facts.get, ALIKE)])
                    for name, facts in look.get_constraints(cursor, table).items()
                ),
            )
    return found | {"applied": set(MigrationRecorder(connection).applied_migrations())}


@pytest.fixture
def emptied(flushable_audit, transactional_db):
    drop_everything()
    yield
    drop_everything()
    call_command("migrate", verbosity=0)


def test_it_has_the_tables_triggers_and_rows_that_a_replay_of_the_migrations_gives(emptied):
    MigrationExecutor(connection).migrate([("contenttypes", "0001_initial")])
    assert schema_is_behind()
    call_command("migrate", verbosity=0)
    replayed = described()
    drop_everything()
    call_command("migrate", verbosity=0)
    assert not schema_is_behind()
    assert len(replayed["triggers"]) > 30
    assert described() == replayed


def test_a_build_that_is_stopped_leaves_the_database_empty(emptied):
    def stop_at_the_triggers(execute, sql, *rest):
        if "TRIGGER" in sql:
            raise KeyboardInterrupt
        return execute(sql, *rest)

    with connection.execute_wrapper(stop_at_the_triggers), pytest.raises(KeyboardInterrupt):
        call_command("migrate", verbosity=0)
    assert connection.introspection.table_names() == []


def test_a_plan_builds_nothing(emptied, capsys):
    call_command("migrate", plan=True)
    assert "audit.0002_append_only" in capsys.readouterr().out
    assert connection.introspection.table_names() == []
