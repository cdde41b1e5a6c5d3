"""Excel workbooks: their size before they are opened, and then their sheets as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import IO

import orjson

from outages.platform.files.apart import read_apart
from outages.platform.files.limits import MEGABYTE, MOST_CELLS, Budget, TooLarge, Unreadable

ZIP_MARK, OLD_MARK = MARKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>"""
)


def open_zip(stream: IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise Unreadable("The workbook cannot be opened: it is damaged or cut short.") from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}.isdisjoint(archive.namelist())


def check_member(info: zipfile.ZipInfo) -> None:
    if info.flag_bits & 1:
        raise Unreadable("It is locked with a password. Save it with none.")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Unreadable("It is packed by an unusual method. Unpack it, or zip it the usual way.")


def measure(content: bytes, budget: Budget) -> None:
    """An .xls sheet needs no measuring: the format stops at 65,536 rows of 256 cells."""
    if not content.startswith(ZIP_MARK):
        return
    archive = open_zip(io.BytesIO(content))
    if not is_workbook(archive):
        raise Unreadable("This is a zip inside another packed file. Unpack the outer one.")
    if not (budget.limits.opens_any_workbook or "xl/workbook.xml" in archive.namelist()):
        raise Unreadable("This kind of workbook cannot be uploaded. Save it as .xlsx.")
    size = sum(info.file_size for info in archive.infolist())
    budget.check_size(size, len(content))
    budget.spend(size=size)
    for info in archive.infolist():
        check_member(info)
        with archive.open(info) as part:
            rows, columns = _extent(part)
        if rows * columns > MOST_CELLS:
            raise TooLarge(
                f"A sheet reaches row {rows:,} and column {columns:,}, which is over the limit of "
                f"{MOST_CELLS:,} cells. Delete any stray cell, or save the table as CSV."
            )
        budget.spend(rows=rows)


def _extent(part: IO[bytes]) -> tuple[int, int]:
    """The last row and column that hold a value."""
    rows, columns, tail = 0, {b""}, b""
    while chunk := part.read(MEGABYTE):
        found = _FILLED_CELL.findall(tail + chunk)
        columns.update(column for column, _ in found)
        rows, tail = max([rows, *(int(row) for _, row in found)]), chunk[-1024:]
    numbers = (reduce(lambda n, letter: n * 26 + letter - 64, each.upper(), 0) for each in columns)
    return rows, max(numbers)


def sheets(content: bytes) -> Iterator[tuple[str, Callable[[], Iterator[list[str]]]]]:
    """Each visible sheet's name, and what reads its rows."""
    found = orjson.loads(read_apart(f"{__package__}.sheet_texts", content, noun="workbook"))
    if not found:
        raise Unreadable("The workbook has no visible sheet. Unhide the one to load.")
    return ((name, partial(_rows, rows)) for name, rows in found)


def _rows(rows_or_fault: list[list[str]] | str) -> Iterator[list[str]]:
    if isinstance(rows_or_fault, str):
        raise Unreadable(rows_or_fault)
    return iter(rows_or_fault)
