"""A table's rows as JSON values that are the same on PostgreSQL and on SQLite."""

import base64
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from django.db import connection
from django.db.models import Model

from outages.platform.database import insert_rows

Convert = Callable[[Any], Any]
BATCH_ROWS = 500


def _instant_text(value: datetime) -> str:
    """SQLite's have no zone, and are UTC."""
    return (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()


def _instant(text: str) -> object:
    return connection.ops.adapt_datetimefield_value(datetime.fromisoformat(text))


WRITERS: dict[str, Convert] = {
    "BinaryField": lambda value: base64.b64encode(value).decode(),
    "BooleanField": bool,
    "DateField": str,
    "DateTimeField": _instant_text,
    "DecimalField": str,
}
READERS: dict[str, Convert] = {"BinaryField": base64.b64decode, "DateTimeField": _instant}


def columns_of(model: type[Model]) -> list[str]:
    return [str(field.column) for field in model._meta.concrete_fields]


def _converted(
    model: type[Model],
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    ways: dict[str, Convert],
) -> list[tuple[Any, ...]]:
    kinds = {field.column: field.get_internal_type() for field in model._meta.concrete_fields}
    special = [(at, ways[kinds[name]]) for at, name in enumerate(columns) if kinds[name] in ways]
    cells = [list(row) for row in rows]
    for row in cells if special else ():
        for at, convert in special:
            row[at] = None if row[at] is None else convert(row[at])
    return list(map(tuple, cells))


def batches_of(model: type[Model]) -> Iterator[list[tuple[Any, ...]]]:
    quote, columns = connection.ops.quote_name, columns_of(model)
    with connection.chunked_cursor() as cursor:
        names, key = ", ".join(map(quote, columns)), quote(str(model._meta.pk.column))
        cursor.execute(f"SELECT {names} FROM {quote(model._meta.db_table)} ORDER BY {key}")
        while rows := cursor.fetchmany(_batch_rows(model)):
            yield _converted(model, columns, rows, WRITERS)


def _batch_rows(model: type[Model]) -> int:
    holds_files = any(each.get_internal_type() == "BinaryField" for each in model._meta.fields)
    return 10 if holds_files else BATCH_ROWS


def put(model: type[Model], columns: list[str], rows: Sequence[Sequence[Any]]) -> None:
    insert_rows(model, columns, _converted(model, columns, rows, READERS))


def last_id(model: type[Model]) -> int:
    """The last ever given. The trail names records by ID, so a removed one's is never reused."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            query = "SELECT seq FROM sqlite_sequence WHERE name = %s"
        else:
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, 'id')::regclass)"
        cursor.execute(query, [model._meta.db_table])
        return int((cursor.fetchone() or [0])[0] or 0)


def set_last_id(model: type[Model], last: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, last])
