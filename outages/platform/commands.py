"""The base of RA Desk's commands: a ready database, and messages on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from outages.platform.errors import Conflict
from outages.platform.progress import Report


class DeskCommand(BaseCommand):
    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        _require_current_schema()
        return super().execute(*args, **options)

    def say(self, message: str) -> None:
        self.stderr.write(message, style_func=str)


def _require_current_schema() -> None:
    """Create an empty database. Upgrading one that holds data is left to its owner."""
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        call_command("migrate", verbosity=0)
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Conflict.because("old_schema", "The database needs an upgrade: run `migrate` first.")


@contextmanager
def progress_bar() -> Iterator[Report]:
    """A live bar on a terminal; in a log, one line with the bar as it ended."""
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
