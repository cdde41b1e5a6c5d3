"""Triggers that refuse any change to a statement, to its run, or to that run's rows.

SQLite drops a table's triggers when a migration rebuilds it, and cannot rebuild one that a trigger
reads. Such a migration must run `remove_triggers` first and `add_triggers` last.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

MESSAGE = "An issued statement never changes."
PARTS = ("pool", "line", "allocation", "backstopline", "difference", "missedoffer", "sheet")
GUARDS = [
    (table, event, rows, column)
    for table, column in {
        "statement": "run_id",
        "run": "id",
        **dict.fromkeys(PARTS, "run_id"),
    }.items()
    for event, rows in (("INSERT", ["NEW"]), ("UPDATE", ["OLD", "NEW"]), ("DELETE", ["OLD"]))
    if event != "INSERT" or table in PARTS
]


def _is_issued(rows: list[str], column: str) -> str:
    ids = ", ".join(f"{row}.{column}" for row in rows)
    return f"EXISTS (SELECT 1 FROM statements_statement WHERE run_id IN ({ids}))"


def _postgresql(
    name: str, table: str, event: str, condition: str, then: str, each: str
) -> list[str]:
    return [
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {condition} THEN "
        f"RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END IF; RETURN {then}; END $$",
        f"CREATE TRIGGER {name} BEFORE {event} ON statements_{table} FOR EACH {each} EXECUTE FUNCTION {name}()",
    ]


ADD: dict[str, list[str]] = {"sqlite": [], "postgresql": []}
NAMES = []
for table, event, rows, column in GUARDS:
    NAMES.append(name := f"sealed_{table}_{event.lower()}")
    ADD["sqlite"].append(
        f"CREATE TRIGGER {name} BEFORE {event} ON statements_{table} WHEN {_is_issued(rows, column)} "
        f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
    )
    ADD["postgresql"] += _postgresql(name, table, event, _is_issued(rows, column), rows[-1], "ROW")
    if event == "DELETE":
        NAMES.append(name := f"sealed_{table}_truncate")
        any_issued = "EXISTS (SELECT 1 FROM statements_statement)"
        ADD["postgresql"] += _postgresql(name, table, "TRUNCATE", any_issued, "NULL", "STATEMENT")
REMOVE = {
    "sqlite": [f"DROP TRIGGER IF EXISTS {name}" for name in NAMES],
    "postgresql": [f"DROP FUNCTION {name} CASCADE" for name in NAMES],
}


def add_triggers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for statement in ADD[schema_editor.connection.vendor]:
        schema_editor.execute(statement, params=None)


def remove_triggers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for statement in REMOVE[schema_editor.connection.vendor]:
        schema_editor.execute(statement, params=None)


class Migration(migrations.Migration):
    dependencies = [("statements", "0002_settlement_in_full")]

    operations = [migrations.RunPython(add_triggers)]
