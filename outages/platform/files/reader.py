"""The one reader of table files: finds the header, then parses each column by its declaration."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import polars as pl

from outages.platform.files.cells import Context, Parser, slug
from outages.platform.files.findings import FILE, ROW, Findings, Row
from outages.platform.files.sources import Reading, Unreadable, readings
from outages.platform.progress import Report

HEADER_WITHIN_ROWS = 50
BATCH_ROWS = 25_000
WIDEST = 1000

StandIns = Mapping[str, str]
"""Texts that hold for a whole file, by the name of the column that they stand in for."""


@dataclass(frozen=True)
class Column:
    title: str
    parse: Parser | None
    """None for a column that belongs to the format but is not used."""
    dtype: type[pl.DataType] = pl.String
    optional: bool = False
    """The file may leave the column out, and then its values are null."""
    blank: object = ...
    """What an empty cell stands for. By default it is an error."""
    alias: str = ""
    if_missing: str = "The column is missing."
    in_template: bool = True
    """False for one added after a release: programs append rows to the template as it was."""

    @property
    def is_read(self) -> bool:
        return self.parse is not None

    @property
    def name(self) -> str:
        return self.alias or slug(self.title)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Someone else's file that holds a kind's facts in columns of its own."""

    name: str
    marks: frozenset[str]
    """The titles, as slugs, by which its header is known."""
    columns: Sequence[Column]
    convert: Callable[[pl.DataFrame, Findings], pl.DataFrame]
    """To the kind's own columns."""
    choose_sheet: Callable[[list[str], StandIns], tuple[str, StandIns] | None] = lambda *_: None
    """From the sheets' names: the one to read, and what its name says."""


@dataclass(frozen=True)
class Header:
    reading: Reading
    row: int
    titles: list[str]
    captions: dict[str, str]
    """Cells above the header such as "Trade Date: 07/02/2024". They stand in for a column."""
    layout: Layout | None = None


def read_table(
    content: bytes,
    columns: Sequence[Column],
    *,
    file: int,
    findings: Findings,
    report: Report,
    layouts: Sequence[Layout] = (),
    stand_ins: StandIns | None = None,
) -> pl.DataFrame | None:
    """The rows that parse, or None if the file has no usable table. Errors go to `findings`."""
    try:
        header = _find_header(content, columns, layouts, stand_ins or {})
        columns = header.layout.columns if header.layout else columns
        if not _check_titles(header, columns, stand_ins or {}, file=file, findings=findings):
            return None
        texts = _read_texts(header, file=file, findings=findings, report=report)
    except Unreadable as error:
        findings.error(str(error), file=file)
        return None
    if header.reading.guessed_encoding:
        name = findings.file_names[file]
        findings.warn(f"{name} is not UTF-8, so it was read as Windows-1252. Check its names.")
    context = Context(header.reading.delimiter, findings.warn)
    parsed = [_parse(texts, each, header, context, findings) for each in columns if each.parse]
    rows = texts.select(FILE, ROW).hstack([values for values, _ in parsed])
    if faulty := [bad for _, bad in parsed if bad is not None]:
        rows = rows.filter(~pl.any_horizontal(faulty))
    return header.layout.convert(rows, findings) if header.layout else rows


def _find_header(
    content: bytes, columns: Sequence[Column], layouts: Sequence[Layout], stand_ins: StandIns
) -> Header:
    known, ways = {slug(column.title) for column in columns}, list(readings(content))
    for layout in layouts:
        if chosen := layout.choose_sheet([each.sheet for each in ways], stand_ins):
            ways, stand_ins = [each for each in ways if each.sheet == chosen[0]], chosen[1]
    for reading in ways:
        captions: dict[str, str] = {}
        # Quoted cells do not split at the wrong delimiter.
        with suppress(*([] if reading.sheet else [Unreadable])):
            for number, cells in enumerate(islice(reading.rows, HEADER_WITHIN_ROWS), start=1):
                slugs = set(map(slug, cells))
                found = next((each for each in layouts if each.marks <= slugs), None)
                if found or len(known & slugs) >= 2:
                    titles = [cell.strip() for cell in cells]
                    return Header(reading, number, titles, captions | dict(stand_ins), found)
                pairs = (cell.partition(":") for cell in cells)
                captions |= {slug(name): value.strip() for name, _, value in pairs if value}
    required = ", ".join(column.title for column in columns if not column.optional)
    others = "".join(f" {layout.name} is read too." for layout in layouts)
    raise Unreadable(f"No header row was found. It needs these columns: {required}.{others}")


def _check_titles(
    header: Header, columns: Sequence[Column], stand_ins: StandIns, *, file: int, findings: Findings
) -> bool:
    if len(header.titles) > WIDEST:
        raise Unreadable(f"The header is over the limit of {WIDEST:,} columns.")
    slugs = [slug(title) for title in header.titles]
    given = header.captions if header.layout else stand_ins
    usable = True
    for column in columns:
        count = slugs.count(slug(column.title))
        if count > 1 or not (count or column.optional or slug(column.title) in given):
            fault = "The column appears more than once." if count else column.if_missing
            findings.error(fault, file=file, row=header.row, column=column.title)
            usable = False
        elif count and slug(column.title) in stand_ins:
            findings.warn(f"The file has its own {column.title} column, which was used.")
    known = {slug(column.title) for column in columns}
    for title in () if header.layout else header.titles:
        if title and slug(title) not in known:
            findings.warn(f"The column {title!r} is not one of this kind's, and was ignored.")
    return usable


def _read_texts(header: Header, *, file: int, findings: Findings, report: Report) -> pl.DataFrame:
    """The cells under the header, in columns named by position, without the empty rows."""
    report(0, f"Reading {findings.file_names[file]}")
    texts = header.reading.rest(len(header.titles))
    if texts is None:
        texts = _row_by_row(header, file=file, findings=findings, report=report)
    return (
        texts.select(pl.all().str.strip_chars())
        .with_row_index(ROW, offset=header.row + 1)
        .filter(pl.any_horizontal(pl.exclude(ROW) != ""))
        .with_columns(pl.lit(file, pl.Int32).alias(FILE))
    )


def _row_by_row(header: Header, *, file: int, findings: Findings, report: Report) -> pl.DataFrame:
    width = len(header.titles)
    named = max(position for position, title in enumerate(header.titles, start=1) if title)
    schema = {str(position): pl.String for position in range(width)}
    batches = [pl.DataFrame(schema=schema)]
    first = header.row + 1
    while batch := list(islice(header.reading.rows, BATCH_ROWS)):
        for offset, cells in enumerate(batch):
            if len(cells) != width:
                if "".join(cells).strip() and (
                    len(cells) < named or "".join(cells[width:]).strip()
                ):
                    fault = (
                        f"The row has {len(cells)} cells, but the header has {width}. "
                        "Fill in a short row, and quote any cell that holds the delimiter."
                    )
                    findings.error(fault, file=file, row=first + offset)
                    cells = []
                batch[offset] = (cells + [""] * width)[:width]
        batches.append(pl.DataFrame(list(zip(*batch, strict=True)), schema=schema, orient="col"))
        first += len(batch)
        share = first / max(header.reading.row_count, first)
        report(share, f"Reading {findings.file_names[file]}")
    return pl.concat(batches)


def _parse(
    texts: pl.DataFrame, column: Column, header: Header, context: Context, findings: Findings
) -> tuple[pl.Series, pl.Series | None]:
    """The values, and which rows are faulty.

    Each distinct text is parsed once, which keeps plain Python parsers fast on long files.
    """
    slugs, wanted = [slug(title) for title in header.titles], slug(column.title)
    if wanted in slugs:
        cells = texts[str(slugs.index(wanted))]
    elif wanted in header.captions:
        cells = pl.repeat(header.captions[wanted], texts.height, eager=True)
    else:
        nulls = pl.repeat(None, texts.height, dtype=column.dtype, eager=True)
        return nulls.alias(column.name), None

    distinct = cells.unique()
    values, faults = [], {}
    for text in distinct.to_list():
        try:
            values.append(_parse_cell(text, column, context))
        except ValueError as fault:
            values.append(None)
            faults[text] = f"{text[:60]!r} cannot be used. {fault}" if text else str(fault)

    def explain(row: Row) -> str:
        return faults[row["text"]]

    bad = cells.is_in(list(faults)) if faults else None
    if bad is not None:
        findings.reject(texts.select(FILE, ROW, text=cells).filter(bad), column.title, explain)
    parsed = cells.replace_strict(distinct, pl.Series(values, dtype=column.dtype))
    return parsed.cast(column.dtype).alias(column.name), bad


def _parse_cell(text: str, column: Column, context: Context) -> object:
    if text and column.parse:
        return column.parse(text, context)
    if column.blank is ...:
        raise ValueError("The cell is empty, and needs a value.")
    return column.blank
