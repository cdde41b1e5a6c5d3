"""Loads files: all of them whole, or nothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path, PurePath

import polars as pl
from django.db import transaction
from django.db.models import Model

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, Role
from outages.platform.accounts.selectors import lookalikes
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.audit.trail import State
from outages.platform.database import lock_name, refresh_statistics
from outages.platform.discovery import discover
from outages.platform.errors import RuleBroken
from outages.platform.files import limits
from outages.platform.files.bundles import Given, given_at, tables_in
from outages.platform.files.findings import FILE, ROW, Findings, Row
from outages.platform.files.headers import Matches, checked_matches
from outages.platform.files.lines import Line
from outages.platform.files.models import LOAD_LOCK, Load
from outages.platform.files.reader import Column, Layout, StandIns, read_table
from outages.platform.progress import Report, part_of, silent
from outages.platform.units import count_text

MOST_EXAMPLES = 30

_MANY_ROWS = 50_000


@dataclass(frozen=True)
class Batch:
    """The parsed rows of every file, in the order read."""

    rows: pl.DataFrame
    load: Load
    actor: Actor
    now: datetime
    findings: Findings
    report: Report

    def place(self, row: Row) -> str:
        names = self.findings.file_names
        return f"{row[ROW]}" + f" of {names[row[FILE]]}" * (len(self.load.files) > 1)

    def entry(self, record: Model, action: str, *, before: State, after: State) -> Entry:
        """An audit entry for one record that this load changes, to append with the others."""
        return trail.draft(
            record,
            action,
            before=before,
            after=after,
            reason=str(self.load) if self.load.pk else "An upload",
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
    examples: list[str] = field(default_factory=list)
    """Some of what was added with no audit entry of its own."""
    besides: int = 0
    """Records of other kinds that it wrote, for which the load is kept even if no row is new."""
    lines: list[Line] = field(default_factory=list)
    """For an SC's upload: what it does with each record."""

    def __str__(self) -> str:
        return (
            f"{self.noun}: {self.added:,} added, {self.changed:,} changed, "
            f"{self.unchanged:,} unchanged."
        )


@dataclass(frozen=True)
class Loader:
    columns: Sequence[Column]
    store: Callable[[Batch], Outcome]
    layouts: Sequence[Layout] = ()
    roles: tuple[Role, ...] = (Role.ADMIN,)
    """Who may load it as history."""


_loaders: dict[str, Loader] = {}
_filers: dict[str, Loader] = {}


def register(kind: str, loader: Loader) -> None:
    """Called from an app's `loaders` module."""
    _loaders[kind] = loader


def loaders() -> dict[str, Loader]:
    discover("loaders")
    return _loaders


def register_filing(kind: str, loader: Loader) -> None:
    """For an SC's upload. Its `store` files each record through the service that a form uses."""
    _filers[kind] = loader


def kinds_for(actor: Actor) -> dict[str, Loader]:
    """What the actor may upload."""
    as_history = {kind: each for kind, each in loaders().items() if actor.has(*each.roles)}
    return dict(sorted((_filers if actor.is_sc else as_history).items()))


def loader_for(actor: Actor, kind: str) -> Loader:
    if kind not in loaders():
        actor.require(Role.ADMIN)
        message = f"{kind!r} cannot be loaded. The kinds are: {', '.join(sorted(loaders()))}."
        raise RuleBroken.because("unknown_kind", message, field="kind")
    actor.require(*_loaders[kind].roles)
    return _loaders[kind]


@dataclass(frozen=True)
class Parsed:
    """The rows that could be read. `findings` has the errors of the others."""

    rows: pl.DataFrame
    files: list[str]
    findings: Findings


def load_files(
    *,
    actor: Actor,
    now: datetime,
    kind: str,
    paths: Sequence[Path],
    report: Report = silent,
    stand_ins: StandIns | None = None,
    matches: Matches | None = None,
) -> Outcome:
    """As history, so filing windows do not apply. A path may be a folder or a zip."""
    loader, findings = loader_for(actor, kind), Findings([])
    try:
        parsed = read_files(
            given_at(paths, findings),
            loader,
            findings=findings,
            within=limits.COMMAND,
            stand_ins=stand_ins,
            matches=checked_matches(matches or {}, loader.columns),
            report=part_of(report, 0, 0.5),
        )
    except RuleBroken as refusal:
        if not findings.headings:
            raise
        *errors, summary = refusal.problems
        advice = " If a column has another heading, say so with --column COLUMN=HEADING."
        raise RuleBroken([*errors, replace(summary, message=summary.message + advice)]) from None
    return store_history(parsed, kind, actor=actor, now=now, report=part_of(report, 0.5, 1))


def read_files(
    given: Iterable[Given],
    loader: Loader | Sequence[Column],
    *,
    findings: Findings,
    within: limits.Limits,
    stand_ins: StandIns | None = None,
    report: Report = silent,
    matches: Matches | None = None,
    layouts: Sequence[Layout] = (),
) -> Parsed:
    """`layouts` are for bare columns. A loader has its own."""
    columns, layouts = (
        (loader.columns, loader.layouts) if isinstance(loader, Loader) else (loader, layouts)
    )
    tables, frames = tables_in(given, findings, within), []
    for done, table in enumerate(tables):
        file = findings.add(table.name)
        try:
            content = table.read()
        except limits.Unreadable as error:
            findings.error(str(error), file=file)
            continue
        frame = read_table(
            content,
            columns,
            file=file,
            findings=findings,
            report=part_of(report, done / len(tables), (done + 1) / len(tables)),
            layouts=layouts,
            stand_ins=stand_ins,
            matches=matches,
        )
        frames += [] if frame is None else [frame]
    if not frames:
        findings.refuse_if_any()
        message = findings.left_out[0] if findings.left_out else "Give at least one file."
        raise RuleBroken.because("required", message, field="files")
    if more := len(findings.left_out[1:]):
        findings.warn(f"Also left out, for that reason: {count_text(more, 'file')}.")
    files = [f"{PurePath(each.name).name} (SHA-256 {each.digest})" for each in tables]
    return Parsed(with_columns(frames, columns), files, findings)


def with_columns(frames: Sequence[pl.DataFrame], columns: Sequence[Column]) -> pl.DataFrame:
    """As one frame, in which a column that they leave out is null."""
    own = pl.DataFrame(schema={each.name: each.dtype for each in columns if each.parse})
    return pl.concat([*frames, own], how="diagonal_relaxed")


@transaction.atomic
def store_history(
    parsed: Parsed, kind: str, *, actor: Actor, now: datetime, report: Report = silent
) -> Outcome:
    """The readable rows are checked even if others were not, so that all errors come together."""
    loader, findings = loader_for(actor, kind), parsed.findings
    lock_name(LOAD_LOCK)
    load = Load.objects.create(kind=kind, files=parsed.files, loaded_at=now)
    known = set(Organisation.objects.values_list("pk", flat=True))
    outcome = loader.store(Batch(parsed.rows, load, actor, now, findings, report))
    findings.refuse_if_any()
    for new, older in lookalikes(besides=known):
        findings.warn(
            f"{new.code!r} is a new {new.kind.upper()}, and not {older.code!r}. "
            "If that is a slip, correct its rows: they do not count for the other."
        )
    if outcome.added or outcome.changed or outcome.besides:
        counts = {"rows": parsed.rows.height, "added": outcome.added, "changed": outcome.changed}
        trail.record(load, "loaded", after={"files": parsed.files, **counts}, actor=actor, now=now)
        if parsed.rows.height >= _MANY_ROWS:
            transaction.on_commit(refresh_statistics, robust=True)
    else:
        transaction.set_rollback(True)
    outcome.warnings.extend(findings.warnings)
    return outcome


@transaction.atomic
def store_filings(
    parsed: Parsed, kind: str, *, actor: Actor, now: datetime, report: Report = silent
) -> Outcome:
    """All of an SC's rows are filed as received at `now`, or none is."""
    actor.require(Role.SC)
    origin, findings = Load(kind=kind, files=parsed.files, loaded_at=now), parsed.findings
    outcome = kinds_for(actor)[kind].store(Batch(parsed.rows, origin, actor, now, findings, report))
    findings.refuse_if_any()
    outcome.warnings.extend(findings.warnings)
    return outcome
