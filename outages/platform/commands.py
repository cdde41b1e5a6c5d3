"""The base of RA Desk's commands: a ready database, and messages on standard error."""

import csv
import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from outages.platform.database import schema_is_behind
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.progress import Report


class DeskCommand(BaseCommand):
    requires_system_checks = []
    creates_database = True

    def execute(self, *args: Any, **options: Any) -> Any:
        _require_current_schema(may_create=self.creates_database)
        return super().execute(*args, **options)

    def say(self, message: str) -> None:
        self.stderr.write(message, style_func=str)

    def write_csv(self, out: str, rows: Iterable[Sequence[object]], kept: str = "") -> None:
        """`kept` starts the message if the file cannot be written."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        self.write_text(out, text.getvalue(), kept)

    def write_text(self, out: str, text: str, kept: str = "") -> None:
        if out == "-":
            self.stdout.write(text)
            return
        try:
            Path(out).write_text(text, encoding="utf-8")
        except OSError as error:
            message = f"{kept}{out} could not be written: {error.strerror}."
            raise RuleBroken.because("out", message) from None


def check_writable(out: str) -> None:
    """Before any long work. "-" is standard output."""
    path = Path(out)
    if path.is_dir():
        fault = "it is a folder"
    elif not path.parent.is_dir():
        fault = f"there is no folder {path.parent}"
    elif out != "-" and not os.access(path if path.exists() else path.parent, os.W_OK):
        fault = "permission is denied"
    else:
        return
    raise RuleBroken.because("out", f"Cannot write {path}: {fault}.")


def _require_current_schema(*, may_create: bool) -> None:
    """Create an empty database. Upgrading one that holds data is left to its owner."""
    if may_create and not MigrationRecorder(connection).applied_migrations():
        call_command("migrate", verbosity=0)
    elif schema_is_behind():
        raise Conflict.because("old_schema", "The database needs an upgrade: run `migrate` first.")


@contextmanager
def progress_bar() -> Iterator[Report]:
    """A live bar on a terminal; in a log, one line with the bar as it ended."""
    from rich.console import Console  # Slow to import, and most commands draw no bar.
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*columns, console=Console(file=sys.stderr), redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, step: bar.update(task, completed=share, description=step)
        bar.update(task, completed=1, description="Done")
