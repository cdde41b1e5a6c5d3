"""Collects what is wrong with a load's files, so that all of it is reported together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple

import polars as pl

from outages.platform.errors import Problem, Refusal, RuleBroken
from outages.platform.units import count_text

FILE, ROW = "_file", "_row"
"""Every row carries its file's position in the load, and its number as a spreadsheet shows it."""

MOST_SHOWN = 50

Row = dict[str, Any]


class Heading(NamedTuple):
    text: str
    example: str
    """The cell below it."""


class Findings:
    def __init__(self, file_names: Sequence[str]) -> None:
        self.file_names = list(file_names)
        self.warnings: list[str] = []
        self.left_out: list[str] = []
        """The warnings for files that are of a known form, and hold nothing to load."""
        self.headings: list[Heading] = []
        """Those of the first file whose header is not known."""
        self.days: set[date] = set()
        """Every day that a cell names."""
        self._errors: list[tuple[int, int, Problem]] = []
        self._unlisted = 0

    def add(self, file_name: str) -> int:
        self.file_names.append(file_name)
        return len(self.file_names) - 1

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def leave_out(self, message: str) -> None:
        """One warning serves for all, since a folder may hold hundreds."""
        if not self.left_out:
            self.warn(message)
        self.left_out.append(message)

    def error(
        self,
        message: str,
        *,
        file: int,
        row: int = 0,
        column: str | None = None,
        rule: str | None = None,
    ) -> None:
        place = [self.file_names[file], row and f"row {row}", column and f"column {column}"]
        text = f"{', '.join(part for part in place if part)}: {message}"
        self._errors.append((file, row, Problem("bad_file", text, column, rule)))
        if len(self._errors) == 20 * MOST_SHOWN:  # Memory stays bounded when every row is wrong.
            self._unlisted += len(self._errors) - MOST_SHOWN
            self._errors = self._first()

    def _first(self) -> list[tuple[int, int, Problem]]:
        return sorted(self._errors, key=lambda error: error[:2])[:MOST_SHOWN]

    def reject(self, rows: pl.DataFrame, column: str, explain: Callable[[Row], str]) -> None:
        """Each of `rows` is wrong in `column`."""
        for row in rows.head(MOST_SHOWN).iter_rows(named=True):
            self.error(explain(row), file=row[FILE], row=row[ROW], column=column)
        self._unlisted += max(rows.height - MOST_SHOWN, 0)

    @contextmanager
    def refusals_at(self, row: Row, columns: Mapping[str, str], lead: str = "") -> Iterator[None]:
        """A service's refusal is an error of this row. `columns` has the title for each field."""
        try:
            yield
        except Refusal as refusal:
            for each in refusal.problems:
                message = lead + each.message + (f" (Tariff {each.rule})" if each.rule else "")
                column = columns.get(each.field or "")
                self.error(message, file=row[FILE], row=row[ROW], column=column, rule=each.rule)

    def refuse_if_any(self) -> None:
        if not self._errors:
            return
        total = len(self._errors) + self._unlisted
        cut = f" (the first {MOST_SHOWN} are above)" if total > MOST_SHOWN else ""
        summary = Problem("bad_file", f"Nothing was loaded: {count_text(total, 'error')}{cut}.")
        raise RuleBroken([*(problem for _, _, problem in self._first()), summary])
