"""Opens CSV and Excel files as rows of text."""

import codecs
import csv
import gzip
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from outages.platform.files import workbooks
from outages.platform.files.bundles import GZIP_MARK, NOT_A_TABLE
from outages.platform.files.limits import Unreadable

WORKBOOK_MARKS = workbooks.MARKS
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
WIDEST_PLAIN = 64
_BLOCK_CHARACTERS = 2**22


@dataclass(frozen=True)
class Reading:
    """One way to read a file: a sheet of a workbook, or a text split at one delimiter."""

    rows: Iterator[list[str]]
    row_count: int
    """Of a text. A sheet's is not known until it is read."""
    delimiter: str = ","
    guessed_encoding: bool = False
    sheet: str = ""
    rest: Callable[[int], pl.DataFrame | None] = lambda width: None
    """The rows not yet read, at once, if each is one plain line of `width` cells."""


def readings(content: bytes) -> Iterator[Reading]:
    if content.startswith(GZIP_MARK):
        try:
            content = gzip.decompress(content)
        except (OSError, EOFError, zlib.error):
            raise Unreadable("The gzip file is damaged or cut short.") from None
    if content.startswith(WORKBOOK_MARKS):
        for name, read in workbooks.sheets(content):
            yield Reading(_when_asked(read), 0, sheet=name)
    else:
        text, encoding = _decode(content)
        count = text.count("\n") + 1
        for delimiter in ",;\t|":
            split = _Split(text, delimiter)
            yield Reading(split.rows(), count, delimiter, encoding == "cp1252", rest=split.rest)


def _when_asked(read: Callable[[], Iterator[list[str]]]) -> Iterator[list[str]]:
    yield from read()


def _decode(content: bytes) -> tuple[str, str]:
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text, encoding
    raise Unreadable(NOT_A_TABLE)


class _Split:
    def __init__(self, text: str, delimiter: str) -> None:
        self.text, self.delimiter, self.position = text, delimiter, 0

    def _lines(self) -> Iterator[str]:
        for line in _LINE.finditer(self.text):
            self.position = line.end()
            yield line[0]

    def rows(self) -> Iterator[list[str]]:
        lines, delimiter = self._lines(), self.delimiter
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            yield from reader
        except csv.Error as error:
            message = f"Line {reader.line_num}: {error}. Check its quotation marks."
            raise Unreadable(message) from None

    def rest(self, width: int) -> pl.DataFrame | None:
        """Polars is many times faster than `csv`, and lenient. So it gets only faultless text."""
        text, first, end = self.text, self.position, len(self.text)
        while end > first and text[end - 1] in "\r\n":
            end -= 1
        cell = rf'(?:[^"{self.delimiter}\r\n]*|"(?:[^"\r\n]|"")*")'
        mark = f"[{self.delimiter}]"
        line = f"{cell}(?:{mark}{cell}){{{width - 1}}}"
        if width > WIDEST_PLAIN:
            return None
        schema = {str(position): pl.String for position in range(width)}
        found = self._plain(_blocks(text, first, end), line, schema)
        if found is None and not text.endswith(self.delimiter, first, end):
            # R's write.table starts each row with its quoted number, and gives that no heading.
            line, schema = f'"[0-9]+"{mark}{line}', {"number": pl.String, **schema}
            found = self._plain(_blocks(text, first, end), line, schema)
        return None if found is None else found.drop("number", strict=False)

    def _plain(
        self, blocks: Iterator[str], line: str, schema: Mapping[str, type[pl.DataType]]
    ) -> pl.DataFrame | None:
        frames = []
        for block in blocks:
            if block.startswith("\ufeff") or not _is_all(line, block):
                return None
            content = f"\n{block}\n".encode()  # So that it cannot start like a packed file.
            found = pl.read_csv(
                content, has_header=False, schema=schema, separator=self.delimiter, skip_lines=1
            )
            frames.append(found.fill_null(""))
        return pl.concat(frames)


def _blocks(text: str, first: int, end: int) -> Iterator[str]:
    """Whole lines, so that a long file is never copied all at once."""
    while (last := text.find("\n", first + _BLOCK_CHARACTERS, end)) > 0:
        yield text[first:last].removesuffix("\r")
        first = last + 1
    yield text[first:end]


def _is_all(line: str, body: str) -> bool:
    return bool(pl.Series([body]).str.contains(rf"\A{line}(?:\r?\n{line})*\z").item())
