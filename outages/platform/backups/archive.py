"""A backup: one zip that either database can write, and either can restore.

`manifest.json` has the format, the migrations applied and each table's columns, count and last ID.
`TABLE.jsonl` has its rows, a batch to a line. This is a released format.
"""

import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import orjson
from django.core.management import call_command
from django.db import DataError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import AutoField, Model

from outages.platform.backups import tables
from outages.platform.clock import iso_text
from outages.platform.database import consistent_read
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.progress import Report, silent

FORMAT, MANIFEST = 1, "manifest.json"
PASSING_APPS = ("auth", "axes", "contenttypes", "sessions")
"""Django's own lists, which `migrate` writes, and who is signed in or locked out."""
PASSING_TABLES = ("jobs_heartbeat", "jobs_part")
SEALS = "statements_statement"
"""Restored last: once a run has its statement, triggers refuse to add to it."""
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, orjson.JSONDecodeError)

Manifest = dict[str, Any]


def _applied(executor: MigrationExecutor) -> list[tuple[str, str]]:
    """The latest of each app."""
    return sorted(dict(sorted(executor.loader.applied_migrations)).items())


def _models(executor: MigrationExecutor, nodes: list[tuple[str, str]]) -> dict[str, type[Model]]:
    """As those migrations left them, so that a database can be backed up before its upgrade."""
    if unknown := [node for node in nodes if node not in executor.loader.graph.nodes]:
        message = f"It is from a later release of RA Desk, which has {'.'.join(unknown[0])}."
        raise Conflict.because("later_release", message)
    found = executor.loader.project_state(nodes).apps.get_models(include_auto_created=True)
    return {
        model._meta.db_table: model
        for model in sorted(found, key=lambda model: model._meta.db_table == SEALS)
        if model._meta.app_label not in PASSING_APPS and model._meta.db_table not in PASSING_TABLES
    }


def write_backup(path: Path, *, now: datetime, report: Report = silent) -> Manifest:
    """Of one moment, while work goes on. The file appears whole, and only its owner can read it."""
    if path.exists():
        raise Conflict.because("exists", f"{path} already exists. Give a new name.")
    executor = MigrationExecutor(connection)
    if not (nodes := _applied(executor)):
        raise Conflict.because("empty", "The database is empty, so there is nothing to back up.")
    models = _models(executor, nodes)
    manifest: Manifest = {"format": FORMAT, "made_at": iso_text(now), "migrations": nodes}
    try:
        with tempfile.NamedTemporaryFile(
            dir=path.parent, prefix=f".{path.name}.", delete=False
        ) as draft:
            try:
                with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    manifest["tables"] = dict(_write_tables(archive, models, report))
                    archive.writestr(MANIFEST, orjson.dumps(manifest, option=orjson.OPT_INDENT_2))
                draft.flush()
                os.fsync(draft.fileno())
                Path(draft.name).rename(path)
            finally:
                Path(draft.name).unlink(missing_ok=True)
    except OSError as error:
        raise RuleBroken.because("out", f"Cannot write {path}: {error.strerror}.") from None
    return manifest


def _write_tables(
    archive: zipfile.ZipFile, models: dict[str, type[Model]], report: Report
) -> Iterator[tuple[str, dict[str, Any]]]:
    with consistent_read():
        for done, (table, model) in enumerate(models.items()):
            report(done / len(models), table)
            count = 0
            with archive.open(f"{table}.jsonl", "w", force_zip64=True) as member:
                for batch in tables.batches_of(model):
                    member.write(orjson.dumps(batch) + b"\n")
                    count += len(batch)
            last_id = tables.last_id(model) if isinstance(model._meta.pk, AutoField) else 0
            yield table, {"columns": tables.columns_of(model), "rows": count, "last_id": last_id}


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except OSError as error:
        raise RuleBroken.because("backup", f"Cannot read {path}: {error.strerror}.") from None
    except DAMAGE:
        message = f"{path} is damaged, or is not a backup. Nothing was restored."
        raise RuleBroken.because("backup", message) from None


def restore_backup(path: Path, *, report: Report = silent) -> Manifest:
    """Into a database with no records, as of the backup's own release. All of it, or nothing."""
    with _opened(path) as archive:
        manifest: Manifest = orjson.loads(archive.read(MANIFEST))
        if manifest["format"] != FORMAT:
            raise Conflict.because("later_release", "It is from a later release of RA Desk.")
        report(0, "Building the tables")
        models = _prepare([(app, name) for app, name in manifest["migrations"]])
        with transaction.atomic():
            for done, (table, model) in enumerate(models.items()):
                report(done / len(models), table)
                _restore_table(archive, model, manifest["tables"][table])
    return manifest


def _prepare(nodes: list[tuple[str, str]]) -> dict[str, type[Model]]:
    executor = MigrationExecutor(connection)
    models, applied = _models(executor, nodes), _applied(executor)
    if any(each._default_manager.exists() for each in _models(executor, applied).values()):
        message = "This database has records, and is left as it is. Restore into a new one."
        raise Conflict.because("not_empty", message)
    if not set(applied) <= set(nodes):
        message = (
            "The backup is from an earlier release. Restore it into a new database, unmigrated."
        )
        raise Conflict.because("not_empty", message)
    if set(nodes) == set(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0)  # Quicker, for a new database.
    else:
        executor.migrate(nodes)
    return models


def _restore_table(archive: zipfile.ZipFile, model: type[Model], facts: dict[str, Any]) -> None:
    count = 0
    with archive.open(f"{model._meta.db_table}.jsonl") as member:
        for batch in map(orjson.loads, member):
            try:
                tables.put(model, facts["columns"], batch)
            except DataError as error:  # SQLite stores text that PostgreSQL cannot, such as a NUL.
                message = (
                    f"This database cannot hold a value in {model._meta.db_table}: "
                    f"{str(error).splitlines()[0]}. Nothing was restored. SQLite can restore it."
                )
                raise RuleBroken.because("backup", message) from None
            count += len(batch)
    if count != facts["rows"]:
        raise zipfile.BadZipFile
    if facts["last_id"]:
        tables.set_last_id(model, facts["last_id"])
