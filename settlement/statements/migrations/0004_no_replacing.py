"""SQLite's REPLACE deletes any row that shares a key with its own, and fires no DELETE trigger.

So these refuse a row that would take a key from an issued one. A key that holds the run is already
guarded. A migration that rebuilds one of these tables must drop them first, and add them again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

PARTS = ("pool", "line", "allocation", "backstopline", "difference", "missedoffer", "sheet")
ISSUED = "SELECT 1 FROM statements_{} t JOIN statements_statement s ON s.run_id = t.{} WHERE {}"
RIVALS = {
    **{table: ISSUED.format(table, "run_id", "t.id = NEW.id") for table in PARTS},
    "run": ISSUED.format("run", "id", "t.id = NEW.id OR t.job_id = NEW.job_id"),
    "statement": "SELECT 1 FROM statements_statement WHERE id = NEW.id OR run_id = NEW.run_id "
    "OR (month_date = NEW.month_date AND version = NEW.version)",
}
TRIGGERS = {
    (name := f"sealed_{table}_{event.lower()}_or_replace"): (
        f"CREATE TRIGGER {name} BEFORE {event} ON statements_{table} WHEN EXISTS ({rival}) "
        "BEGIN SELECT RAISE(ABORT, 'An issued statement never changes.'); END"
    )
    for table, rival in RIVALS.items()
    for event in ("INSERT", "UPDATE")
}


def add_triggers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for statement in TRIGGERS.values() if schema_editor.connection.vendor == "sqlite" else ():
        schema_editor.execute(statement, params=None)


def remove_triggers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for name in TRIGGERS if schema_editor.connection.vendor == "sqlite" else ():
        schema_editor.execute(f"DROP TRIGGER {name}")


class Migration(migrations.Migration):
    dependencies = [("statements", "0003_issued_never_changes")]

    operations = [migrations.RunPython(add_triggers, remove_triggers)]
