"""Opens CSV, gzipped CSV and Excel files as rows of text."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from python_calamine import CalamineError, CalamineWorkbook

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Unreadable(Exception):
    """The file is not a table at all, or breaks off."""


@dataclass(frozen=True)
class Reading:
    """One way to read a file: a sheet of a workbook, or a text split at one delimiter."""

    rows: Iterator[list[str]]
    row_count: int
    delimiter: str = ","
    guessed_encoding: bool = False


def readings(content: bytes) -> Iterator[Reading]:
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.decompress(content)
        except (OSError, EOFError, zlib.error):
            raise Unreadable("The gzip file is damaged or cut short.") from None
    if content.startswith(WORKBOOK_MARKS):
        yield from _sheets(content)
    else:
        text, encoding = _decode(content)
        for delimiter in ",;\t":
            yield Reading(
                _split(text, delimiter), text.count("\n") + 1, delimiter, encoding == "cp1252"
            )


def _decode(content: bytes) -> tuple[str, str]:
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text, encoding
    raise Unreadable("This is not CSV or Excel. Save it as CSV in UTF-8, or as .xlsx.")


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        yield from reader
    except csv.Error as error:
        raise Unreadable(f"Line {reader.line_num}: {error}. Check its quotation marks.") from None


def _sheets(content: bytes) -> Iterator[Reading]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield Reading(([_cell_text(cell) for cell in row] for row in cells), len(cells))
    except CalamineError as error:
        raise Unreadable(f"The workbook cannot be opened: {error}.") from None


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # Excel itself shows no more than 15 digits.
    if isinstance(cell, datetime):  # Stored as a fraction of a day, so it can fall just short.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)
