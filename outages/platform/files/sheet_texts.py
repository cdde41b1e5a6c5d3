"""A workbook's visible sheets, with each cell as the text that it shows. It runs `apart`."""

import io
from collections.abc import Iterable, Iterator
from datetime import MAXYEAR, datetime, timedelta
from typing import Any

import orjson
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from outages.platform.files import apart, faulty_cells, sheet_marks
from outages.platform.files.limits import MOST_CELLS, Unreadable
from outages.platform.files.sheet_marks import PERCENT

_Grid = list[list[Any]]
_Merge = tuple[int, int, int]
"""The first and last row of merged cells, and their first column."""
_Sheet = tuple[str, list[list[str]] | str]
"""Its name, and its rows or why they cannot be read."""


_TOO_MANY_CELLS = (
    f"The visible sheets are over the limit of {MOST_CELLS:,} cells in all. Save the table alone."
)


def main() -> None:
    apart.answer(lambda content: orjson.dumps(list(_sheets(content))))


def _sheets(content: bytes) -> Iterator[_Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        raise Unreadable(f"The workbook cannot be opened: {error}.") from None
    marks, cells = sheet_marks.of_workbook(content), 0
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
            continue
        name = about.name
        try:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            if cells + (size := (last_row + 1) * (last_column + 1)) > MOST_CELLS:
                yield name, _TOO_MANY_CELLS
                continue
            cells += size
            grid = sheet.to_python(skip_empty_area=False)
        except CalamineError as error:
            yield name, f"The workbook cannot be opened: {error}."
        except BaseException:  # A panic in Rust is no Exception.
            yield name, _panic_text(name, marks)
        else:
            merges = [(a[0], b[0], a[1]) for a, b in sheet.merged_cell_ranges or ()]
            _mark(grid, marks.in_sheet(name))
            _fill_down(grid, merges)
            yield name, [[_text(cell) for cell in row] for row in grid]


def _panic_text(name: str, marks: sheet_marks.Marks) -> str:
    if cell := marks.impossible_date(name):
        return f"Cell {cell} of the sheet {name!r} is a date that no calendar has. Correct it."
    return f"The sheet {name!r} is damaged. Save the workbook again, or as CSV."


def _mark(grid: _Grid, marks: Iterable[sheet_marks.Mark]) -> None:
    """A formula with no value may lie beyond all the cells that have one."""
    for row, column, mark in marks:
        grid.extend([] for _ in range(len(grid), row + 1))
        cells = grid[row]
        cells.extend([""] * (column + 1 - len(cells)))
        if mark != PERCENT:
            cells[column] = mark
        elif type(cells[column]) in (int, float):
            cells[column] = f"{cells[column] * 100:.15g}%"
    width = max(map(len, grid), default=0)
    for cells in grid:
        cells.extend([""] * (width - len(cells)))


def _fill_down(grid: _Grid, merges: Iterable[_Merge]) -> None:
    """A name or a date holds for each row that it spans. A number might be their sum."""
    for first, last, column in merges:
        if first >= len(grid) or column >= len(grid[first]):
            continue
        value = grid[first][column]
        for cells in grid[first + 1 : last + 1]:
            if any(cell != "" for cell in cells):
                cells[column] = faulty_cells.MERGED if type(value) in (int, float) else value


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # Excel itself shows no more than 15 digits.
    if isinstance(cell, datetime) and cell.year < MAXYEAR:
        # Stored as a fraction of a day, so it can fall just short.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)
