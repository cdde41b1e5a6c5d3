from importlib import import_module

from django.apps import apps
from django.db import connection


def drop_audit_triggers():
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("DROP TRIGGER audit_entry_append_only ON audit_entry")
        else:
            cursor.execute("DROP TRIGGER audit_entry_no_update")
            cursor.execute("DROP TRIGGER audit_entry_no_delete")


def drop_statement_triggers():
    made = "settlement.statements.migrations."
    seals, more = (
        import_module(made + e) for e in ("0003_issued_never_changes", "0004_no_replacing")
    )
    others = [f"DROP TRIGGER {name}" for name in more.TRIGGERS] * (connection.vendor == "sqlite")
    with connection.cursor() as cursor:
        for statement in (*seals.REMOVE[connection.vendor], *others):
            cursor.execute(statement)


def drop_everything():
    with connection.schema_editor() as editor:
        if connection.vendor == "postgresql":
            editor.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        for table in connection.introspection.table_names():
            editor.execute(f"DROP TABLE {table}")


def everything():
    """Every stored record, to show that something changed nothing."""
    models = [e for e in apps.get_models() if e.__name__ not in ("Session", "IdempotencyKey")]
    with connection.cursor() as cursor:  # Most tables are empty, and one query finds them all.
        tests = (f'EXISTS (SELECT 1 FROM "{each._meta.db_table}")' for each in models)
        cursor.execute(f"SELECT {', '.join(tests)}")
        has_rows = cursor.fetchone()
    return {
        model.__name__: list(model._default_manager.order_by("pk").values()) if has else []
        for model, has in zip(models, has_rows, strict=True)
    }
