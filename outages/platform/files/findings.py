"""Collects what is wrong with a load's files, so that all of it is reported together."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl

from outages.platform.errors import Problem, RuleBroken
from outages.platform.units import count_text

FILE, ROW = "_file", "_row"
"""Every row carries its file's position in the load, and its number as a spreadsheet shows it."""

MOST_SHOWN = 50

Row = dict[str, Any]


class Findings:
    def __init__(self, file_names: Sequence[str]) -> None:
        self.file_names = file_names
        self.warnings: list[str] = []
        self._errors: list[tuple[int, int, Problem]] = []
        self._unlisted = 0

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def error(self, message: str, *, file: int, row: int = 0, column: str | None = None) -> None:
        place = [self.file_names[file], row and f"row {row}", column and f"column {column}"]
        text = f"{', '.join(part for part in place if part)}: {message}"
        self._errors.append((file, row, Problem("bad_file", text, column)))

    def reject(self, rows: pl.DataFrame, column: str, explain: Callable[[Row], str]) -> None:
        """Each of `rows` is wrong in `column`."""
        for row in rows.head(MOST_SHOWN).iter_rows(named=True):
            self.error(explain(row), file=row[FILE], row=row[ROW], column=column)
        self._unlisted += max(rows.height - MOST_SHOWN, 0)

    def refuse_if_any(self) -> None:
        if not self._errors:
            return
        total = len(self._errors) + self._unlisted
        shown = sorted(self._errors, key=lambda error: error[:2])[:MOST_SHOWN]
        cut = f" (the first {MOST_SHOWN} are above)" if total > MOST_SHOWN else ""
        summary = Problem("bad_file", f"Nothing was loaded: {count_text(total, 'error')}{cut}.")
        raise RuleBroken([*(problem for _, _, problem in shown), summary])
