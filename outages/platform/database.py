"""What differs between PostgreSQL and SQLite: locks, consistent reads and bulk rows."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from django.apps import apps
from django.core.exceptions import EmptyResultSet, ValidationError
from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from numpy.typing import NDArray

from outages.platform.errors import RuleBroken

Key = TypeVar("Key", int, str)
MOST_PARAMETERS = 999
_BATCH_ROWS = 50_000
_STORED_AS_GIVEN = (models.ForeignKey, models.CharField, models.BinaryField)


def lock_name(name: str) -> None:
    """Hold a named lock until the transaction ends. SQLite's one writer already holds them all."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])


def refresh_statistics() -> None:
    """Until autovacuum comes by, PostgreSQL plans for the tables as they were before a load."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE (SKIP_LOCKED)")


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


def count_up_to(queryset: models.QuerySet[Any, Any], most: int) -> int:
    """It stops early. Which rows it counts makes no difference, so it needs no order."""
    some = queryset.order_by().values("pk")
    some.query.set_limits(high=most)
    return some.count()


def raw_rows(queryset: models.QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The rows of a `values_list` query as stored: watts, cents and seconds stay integers."""
    return list(chain.from_iterable(raw_batches(queryset)))


def raw_batches(queryset: models.QuerySet[Any, Any]) -> Iterator[list[tuple[Any, ...]]]:
    try:
        sql, parameters = queryset.query.sql_with_params()
    except EmptyResultSet:
        return
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        while rows := cursor.fetchmany(_BATCH_ROWS):
            yield rows


def integer_columns(queryset: models.QuerySet[Any, Any], *names: str) -> list[NDArray[np.int64]]:
    """Stored columns with no nulls. Each comes as one text, which spares a tuple for every row."""
    try:
        sql, parameters = queryset.values_list(*names).query.sql_with_params()
    except EmptyResultSet:
        return [np.zeros(0, np.int64) for _ in names]
    join = "string_agg({}::text, ',')" if connection.vendor == "postgresql" else "group_concat({})"
    columns = [f"c{number}" for number in range(len(names))]
    joined = ", ".join(map(join.format, columns))
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH t({', '.join(columns)}) AS ({sql}) SELECT {joined} FROM t", parameters
        )
        return [np.fromstring(text or "", np.int64, sep=",") for text in cursor.fetchone()]


def insert_rows(model: type[models.Model], columns: list[str], rows: list[tuple[Any, ...]]) -> None:
    """Insert stored-form rows with no model instances. Columns left out take their defaults."""
    defaults = {
        str(field.column): field.get_db_prep_save(field.get_default(), connection)
        for field in model._meta.concrete_fields
        if field.column not in columns
        and not field.primary_key
        and (field.has_default() or not field.null)
    }
    constants = tuple(defaults.values())
    names = [connection.ops.quote_name(name) for name in (*columns, *defaults)]
    target = f"{connection.ops.quote_name(model._meta.db_table)} ({', '.join(names)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row + constants)
        else:
            step = MOST_PARAMETERS // len(names)  # A row to a statement would take twice as long.
            marks = f"({', '.join('?' * len(names))})"
            for first in range(0, len(rows), step):
                some = rows[first : first + step]
                values = chain.from_iterable(
                    (row + constants for row in some) if constants else some
                )
                statement = f"INSERT INTO {target} VALUES {', '.join([marks] * len(some))}"
                with connection.wrap_database_errors:
                    connection.connection.execute(statement, list(values))


def insert_records(model: type[models.Model], records: Sequence[models.Model]) -> None:
    """Like `bulk_create`, in half the time, but the records do not learn their IDs."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    database = connections[DEFAULT_DB_ALIAS]
    columns = []
    for field in fields:
        values = [vars(each)[field.attname] for each in records]
        if type(field) not in _STORED_AS_GIVEN:
            values = [field.get_db_prep_save(each, database) for each in values]
        columns.append(values)
    insert_rows(model, [str(field.column) for field in fields], list(zip(*columns, strict=True)))


def migrations_on_disk() -> set[tuple[str, str]]:
    """Each app's label and migration, by file name: importing them all would slow every command."""
    return {
        (app.label, path.stem)
        for app in apps.get_app_configs()
        for path in Path(app.path, "migrations").glob("[0-9]*.py")
    }


def schema_is_behind() -> bool:
    if migrations_on_disk() <= MigrationRecorder(connection).applied_migrations().keys():
        return False
    executor = MigrationExecutor(connection)  # It knows which migrations stand in for others.
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def validate(record: models.Model) -> None:
    """Refuse a record that its fields or constraints would not take, naming each field."""
    try:
        record.full_clean()
    except ValidationError as error:
        raise RuleBroken.from_validation(error) from None
