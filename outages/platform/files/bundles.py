"""Takes folders, zips and gzip files apart into the tables that they hold, within the limits."""

import codecs
import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath
from typing import IO, cast

from isal import igzip, isal_zlib

from outages.platform.files import workbooks
from outages.platform.files.apart import read_apart
from outages.platform.files.findings import Findings
from outages.platform.files.limits import (
    LONGEST_LINE,
    MEGABYTE,
    Budget,
    Limits,
    TooLarge,
    Unreadable,
)

GZIP_MARK = b"\x1f\x8b"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq")
_PARQUET_MARK = b"PAR1"
NOT_A_TABLE = "This is not CSV or Excel. Save it as CSV in UTF-8, or as .xlsx."
DAMAGE: tuple[type[Exception], ...] = (
    *(zipfile.BadZipFile, gzip.BadGzipFile, EOFError, UnicodeDecodeError),
    *(zlib.error, cast(type[Exception], isal_zlib.error)),
    *(NotImplementedError, ValueError, OverflowError),  # From a zip's garbled flags and offsets.
)

Opener = Callable[[], IO[bytes]]


@dataclass(frozen=True)
class Given:
    """A file as someone handed it over."""

    name: str
    open: Opener

    @classmethod
    def in_memory(cls, name: str, content: bytes) -> "Given":
        return cls(name, partial(io.BytesIO, content))


@dataclass(frozen=True)
class Table:
    """One CSV file or workbook that is known to fit."""

    name: str
    digest: str
    open: Opener

    def read(self) -> bytes:
        with _explained(), self.open() as stream:
            return stream.read()


def _is_hidden(path: PurePath) -> bool:
    """What a file manager or an open spreadsheet leaves beside the real files."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)


def _wanted(name: str, inner: PurePath, findings: Findings, suffixes: tuple[str, ...]) -> bool:
    if _is_hidden(inner):
        return False
    if inner.suffix.lower() not in suffixes:
        findings.warn(f"{name} is not named as CSV or Excel, and was left out.")
    return inner.suffix.lower() in suffixes


def given_at(paths: Iterable[Path], findings: Findings) -> Iterator[Given]:
    """A folder stands for its tables and zips, in order of name."""
    for path in paths:
        if not path.is_dir():
            yield _on_disk(path)
            continue
        inside = [
            each
            for each in sorted(path.rglob("*"))
            if each.is_file()
            and _wanted(str(each), each.relative_to(path), findings, (*TABLE_SUFFIXES, ".zip"))
        ]
        if not inside:
            findings.error("The folder holds no CSV or Excel file.", file=findings.add(str(path)))
        yield from map(_on_disk, inside)


def _on_disk(path: Path) -> Given:
    if path.is_file() or not path.exists():
        return Given(str(path), lambda: path.open("rb"))
    held: list[bytes] = []

    def from_pipe() -> IO[bytes]:  # It can be read only once.
        if not held:
            with path.open("rb") as pipe:
                held.append(pipe.read(512 * MEGABYTE + 1))
        return io.BytesIO(held[0])

    return Given(str(path), from_pipe)


def tables_in(files: Iterable[Given], findings: Findings, limits: Limits) -> list[Table]:
    """Measures each without holding it. Of two with the same content, the later is kept."""
    budget, tables = Budget(limits), dict[str, Table]()
    try:
        for file in files:
            with _reported(file.name, findings):
                for member in _members(file, findings, budget):
                    with _reported(member.name, findings):
                        table = _measured(member, budget)
                        if twin := tables.pop(table.digest, None):
                            findings.warn(f"{table.name} is a copy of {twin.name}: it counts once.")
                        tables[table.digest] = table
    except _Stop:
        findings.refuse_if_any()
    return list(tables.values())


class _Stop(Exception):
    pass


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except DAMAGE:
        raise Unreadable("The packed file is damaged or cut short.") from None
    except OSError as error:
        raise Unreadable(f"The file cannot be read: {error.strerror or error}.") from None


@contextmanager
def _reported(name: str, findings: Findings) -> Iterator[None]:
    try:
        with _explained():
            yield
    except Unreadable as error:
        findings.error(str(error), file=findings.add(name))
        if isinstance(error, TooLarge):
            raise _Stop from None


def _members(file: Given, findings: Findings, budget: Budget) -> list[Given]:
    with file.open() as stream:
        if stream.read(4) != workbooks.ZIP_MARK:
            return [file]
        archive = workbooks.open_zip(stream)
        if workbooks.is_workbook(archive):
            return [file]
    members = []
    for info in sorted(archive.infolist(), key=lambda each: each.filename):
        name = f"{file.name}/{info.filename}"
        if not info.is_dir() and _wanted(name, PurePath(info.filename), findings, TABLE_SUFFIXES):
            workbooks.check_member(info)
            budget.check_size(info.file_size, info.compress_size)
            members.append(Given(name, partial(_open_member, file, info)))
    if not members:
        raise Unreadable("The zip holds no CSV or Excel file.")
    return members


class _Layered(io.BufferedReader):
    """Reads an inner stream, and closes the outer one with it."""

    def __init__(self, inner: object, outer: IO[bytes]) -> None:
        super().__init__(cast(io.RawIOBase, inner))
        self.outer = outer

    def close(self) -> None:
        super().close()
        self.outer.close()


def _open_member(file: Given, info: zipfile.ZipInfo) -> IO[bytes]:
    outer = file.open()
    return _Layered(zipfile.ZipFile(outer).open(info), outer)


def _gunzipped(file: Given) -> IO[bytes]:
    outer = file.open()
    return _Layered(igzip.IGzipFile(fileobj=outer), outer)


def _measured(file: Given, budget: Budget) -> Table:
    budget.spend(files=1)
    digest, size = hashlib.sha256(), 0
    with file.open() as stream:
        is_packed = stream.read(2) == GZIP_MARK
        budget.check_size(stream.seek(0, io.SEEK_END))
        stream.seek(0)
        while chunk := stream.read(MEGABYTE):
            digest.update(chunk)
            size += len(chunk)
    opener = partial(_gunzipped, file) if is_packed else file.open
    with opener() as stream:
        if stream.read(4) == _PARQUET_MARK and not is_packed:
            opener = partial(io.BytesIO, _from_parquet(_PARQUET_MARK + stream.read(), budget))
    with opener() as stream:
        is_workbook = _scan(stream, budget, size if is_packed else None)
    table = Table(file.name, digest.hexdigest(), opener)
    if is_workbook:
        workbooks.measure(table.read(), budget)
    return table


def _from_parquet(content: bytes, budget: Budget) -> bytes:
    most_rows = str(budget.limits.rows)
    return read_apart(f"{__package__}.parquet", content, most_rows, noun="Parquet file")


def _scan(stream: IO[bytes], budget: Budget, packed_size: int | None) -> bool:
    """Spends the budget on a text. Returns whether it is a workbook instead."""
    chunk = stream.read(LONGEST_LINE)
    is_workbook = chunk.startswith(workbooks.MARKS)
    is_wide = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    size = rows = 0
    while chunk:
        size += len(chunk)
        budget.check_size(size, packed_size)
        if not is_workbook:
            if not is_wide and b"\x00" in chunk:
                raise Unreadable(NOT_A_TABLE)
            lines = chunk.count(b"\n") or chunk.count(b"\r")
            if len(chunk) == LONGEST_LINE and not lines:
                raise TooLarge("One line is over the limit of 1 MB, so this is not a table.")
            budget.check_rows(rows := rows + lines)
        chunk = stream.read(LONGEST_LINE)
    budget.spend(size=size, rows=rows)
    return is_workbook
