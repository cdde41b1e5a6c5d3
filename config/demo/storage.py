"""Keeps the demo's tables apart: in a file of their own on SQLite, in a schema on PostgreSQL."""

from pathlib import Path

from django.conf import settings
from django.db import connection

from config.environment import demo_schema


def prepare(*, reset: bool) -> None:
    if not settings.DEMO:
        raise RuntimeError("The settings point at real data, not at the demo's.")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            if reset:
                cursor.execute(f"DROP SCHEMA IF EXISTS {demo_schema()} CASCADE")
            cursor.execute(f"CREATE SCHEMA IF NOT EXISTS {demo_schema()}")
    elif reset:
        connection.close()
        for suffix in ("", "-wal", "-shm"):
            Path(connection.settings_dict["NAME"] + suffix).unlink(missing_ok=True)


def before_migrating(**_: object) -> None:
    """Any command may be the first to use the demo's schema."""
    prepare(reset=False)
