"""Guards the other lines of an issued run, as 0003 and 0004 guard its earlier tables.

A migration that rebuilds this table on SQLite, or `statements_statement`, must run
`remove_triggers` first and `add_triggers` last.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

TABLE, MESSAGE = "statements_otherline", "An issued statement never changes."
ISSUED = "EXISTS (SELECT 1 FROM statements_statement WHERE run_id IN ({}))"
REPLACES = ISSUED.format(f"SELECT run_id FROM {TABLE} WHERE id = NEW.id")
GUARDS = {
    "INSERT": (f"{ISSUED.format('NEW.run_id')} OR {REPLACES}", "ROW", "NEW"),
    "UPDATE": (f"{ISSUED.format('OLD.run_id, NEW.run_id')} OR {REPLACES}", "ROW", "NEW"),
    "DELETE": (ISSUED.format("OLD.run_id"), "ROW", "OLD"),
    "TRUNCATE": ("EXISTS (SELECT 1 FROM statements_statement)", "STATEMENT", "NULL"),
}
ADD: dict[str, list[str]] = {"sqlite": [], "postgresql": []}
REMOVE: dict[str, list[str]] = {"sqlite": [], "postgresql": []}
for event, (condition, each, then) in GUARDS.items():
    name = f"sealed_otherline_{event.lower()}"
    ADD["postgresql"] += [
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {condition} THEN "
        f"RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END IF; RETURN {then}; END $$",
        f"CREATE TRIGGER {name} BEFORE {event} ON {TABLE} FOR EACH {each} EXECUTE FUNCTION {name}()",
    ]
    REMOVE["postgresql"].append(f"DROP FUNCTION {name} CASCADE")
    if each == "ROW":
        ADD["sqlite"].append(
            f"CREATE TRIGGER {name} BEFORE {event} ON {TABLE} WHEN {condition} "
            f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
        )
        REMOVE["sqlite"].append(f"DROP TRIGGER IF EXISTS {name}")


def add_triggers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for statement in ADD[schema_editor.connection.vendor]:
        schema_editor.execute(statement, params=None)


def remove_triggers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for statement in REMOVE[schema_editor.connection.vendor]:
        schema_editor.execute(statement, params=None)


class Migration(migrations.Migration):
    dependencies = [("statements", "0006_other_lines_and_reserve_offers")]

    operations = [migrations.RunPython(add_triggers, remove_triggers)]
