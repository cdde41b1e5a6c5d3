"""Loads files as history: all of them whole, or nothing."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import polars as pl
from django.db import transaction
from django.db.models import Model
from django.utils.module_loading import autodiscover_modules

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.audit.trail import State
from outages.platform.database import lock_name
from outages.platform.errors import RuleBroken
from outages.platform.files.findings import Findings
from outages.platform.files.models import LOAD_LOCK, Load
from outages.platform.files.reader import Column, read_table
from outages.platform.progress import Report, part_of, silent


@dataclass(frozen=True)
class Batch:
    """The parsed rows of every file, in the order read."""

    rows: pl.DataFrame
    load: Load
    actor: Actor
    now: datetime
    findings: Findings
    report: Report

    def entry(self, record: Model, action: str, *, before: State, after: State) -> Entry:
        """An audit entry for one record that this load changes, to append with the others."""
        return trail.draft(
            record,
            action,
            before=before,
            after=after,
            reason=str(self.load),
            actor=self.actor,
            now=self.now,
        )


@dataclass(frozen=True)
class Outcome:
    noun: str
    added: int
    changed: int
    unchanged: int
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Loader:
    columns: Sequence[Column]
    store: Callable[[Batch], Outcome]


_loaders: dict[str, Loader] = {}


def register(kind: str, loader: Loader) -> None:
    """Called from an app's `loaders` module."""
    _loaders[kind] = loader


def loaders() -> dict[str, Loader]:
    autodiscover_modules("loaders")
    return _loaders


def load_files(
    *, actor: Actor, now: datetime, kind: str, paths: Sequence[Path], report: Report = silent
) -> Outcome:
    actor.require(Role.ADMIN)
    if kind not in loaders():
        message = f"{kind!r} cannot be loaded. The kinds are: {', '.join(loaders())}."
        raise RuleBroken.because("unknown_kind", message, field="kind")
    loader, findings = _loaders[kind], Findings([str(path) for path in paths])
    rows, files = _read_all(paths, loader, findings, part_of(report, 0, 0.5))
    with transaction.atomic():
        lock_name(LOAD_LOCK)
        load = Load.objects.create(kind=kind, files=files, loaded_at=now)
        outcome = loader.store(Batch(rows, load, actor, now, findings, part_of(report, 0.5, 1)))
        findings.refuse_if_any()
        if outcome.added or outcome.changed:
            counts = {"rows": rows.height, "added": outcome.added, "changed": outcome.changed}
            trail.record(load, "loaded", after={"files": files, **counts}, actor=actor, now=now)
        else:
            transaction.set_rollback(True)
    outcome.warnings.extend(findings.warnings)
    return outcome


def _read_all(
    paths: Sequence[Path], loader: Loader, findings: Findings, report: Report
) -> tuple[pl.DataFrame, list[str]]:
    tables, files = [], []
    for file, path in enumerate(paths):
        try:
            content = path.read_bytes()
        except OSError as error:
            findings.error(f"The file cannot be read: {error.strerror}.", file=file)
            continue
        files.append(f"{path.name} (SHA-256 {hashlib.sha256(content).hexdigest()})")
        step = part_of(report, file / len(paths), (file + 1) / len(paths))
        table = read_table(content, loader.columns, file=file, findings=findings, report=step)
        if table is not None:
            tables.append(table)
    findings.refuse_if_any()
    return pl.concat(tables), files
