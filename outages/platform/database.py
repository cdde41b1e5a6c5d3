"""What differs between PostgreSQL and SQLite: locks, consistent reads and bulk rows."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet, ValidationError
from django.db import connection, models, transaction

from outages.platform.errors import RuleBroken

Key = TypeVar("Key", int, str)


def lock_name(name: str) -> None:
    """Hold a named lock until the transaction ends. SQLite's one writer already holds them all."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])


@contextmanager
def consistent_read() -> Iterator[None]:
    """Read one state of the data over several queries, without holding up writers."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # atomic() would take the write lock.
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def in_chunks(ids: Sequence[Key]) -> Iterator[Sequence[Key]]:
    """Slices short enough for an IN clause: SQLite limits a statement's parameters."""
    return (ids[offset : offset + 5000] for offset in range(0, len(ids), 5000))


def raw_rows(queryset: models.QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The rows of a `values_list` query as stored: watts, cents and seconds stay integers."""
    try:
        sql, parameters = queryset.query.sql_with_params()
    except EmptyResultSet:
        return []
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        rows: list[tuple[Any, ...]] = cursor.fetchall()
    return rows


def insert_rows(model: type[models.Model], columns: list[str], rows: list[tuple[Any, ...]]) -> None:
    """Insert stored-form rows with no model instances. Columns left out take their defaults."""
    defaults = {
        str(field.column): field.get_db_prep_save(field.get_default(), connection)
        for field in model._meta.concrete_fields
        if field.column not in columns and not field.primary_key
    }
    constants = tuple(defaults.values())
    names = [connection.ops.quote_name(name) for name in (*columns, *defaults)]
    target = f"{connection.ops.quote_name(model._meta.db_table)} ({', '.join(names)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row + constants)
        else:
            marks = ", ".join(["%s"] * len(names))
            cursor.executemany(
                f"INSERT INTO {target} VALUES ({marks})", [row + constants for row in rows]
            )


def validate(record: models.Model) -> None:
    """Refuse a record that its fields or constraints would not take, naming each field."""
    try:
        record.full_clean()
    except ValidationError as error:
        raise RuleBroken.from_validation(error) from None
