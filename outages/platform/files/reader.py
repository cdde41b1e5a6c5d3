"""The one reader of table files: finds the header, then parses each column by its declaration."""

from collections.abc import Sequence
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

    @property
    def name(self) -> str:
        return self.alias or slug(self.title)


@dataclass(frozen=True)
class Header:
    reading: Reading
    row: int
    titles: list[str]
    captions: dict[str, str]
    """Cells above the header such as "Trade Date: 07/02/2024". They stand in for a column."""


def read_table(
    content: bytes, columns: Sequence[Column], *, file: int, findings: Findings, report: Report
) -> pl.DataFrame | None:
    """The parsed rows, or None if the file has no usable table. Errors go to `findings`."""
    try:
        header = _find_header(content, columns)
        if not _check_titles(header, columns, file=file, findings=findings):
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
    return texts.select(FILE, ROW).hstack(parsed)


def _find_header(content: bytes, columns: Sequence[Column]) -> Header:
    known = {slug(column.title) for column in columns}
    for reading in readings(content):
        captions: dict[str, str] = {}
        with suppress(Unreadable):  # Quoted cells do not split at the wrong delimiter.
            for number, cells in enumerate(islice(reading.rows, HEADER_WITHIN_ROWS), start=1):
                if len(known.intersection(map(slug, cells))) >= 2:
                    return Header(reading, number, [cell.strip() for cell in cells], captions)
                pairs = (cell.partition(":") for cell in cells)
                captions |= {slug(name): value.strip() for name, _, value in pairs if value}
    required = ", ".join(column.title for column in columns if not column.optional)
    raise Unreadable(f"No header row was found. It needs these columns: {required}.")


def _check_titles(
    header: Header, columns: Sequence[Column], *, file: int, findings: Findings
) -> bool:
    slugs = [slug(title) for title in header.titles]
    usable = True
    for column in columns:
        count = slugs.count(slug(column.title))
        if count > 1 or (count == 0 and not column.optional):
            fault = "The column appears more than once." if count else "The column is missing."
            findings.error(fault, file=file, row=header.row, column=column.title)
            usable = False
    known = {slug(column.title) for column in columns}
    for title in header.titles:
        if title and slug(title) not in known:
            findings.warn(f"The column {title!r} is not one of this kind's, and was ignored.")
    return usable


def _read_texts(header: Header, *, file: int, findings: Findings, report: Report) -> pl.DataFrame:
    """The cells under the header, in columns named by position, without the empty rows."""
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
                    fault = f"The row has {len(cells)} cells, but the header has {width}."
                    findings.error(fault, file=file, row=first + offset)
                    cells = []
                batch[offset] = (cells + [""] * width)[:width]
        batches.append(pl.DataFrame(list(zip(*batch, strict=True)), schema=schema, orient="col"))
        first += len(batch)
        report(min(first / header.reading.row_count, 1), f"Reading {findings.file_names[file]}")
    return (
        pl.concat(batches)
        .select(pl.all().str.strip_chars())
        .with_row_index(ROW, offset=header.row + 1)
        .filter(pl.any_horizontal(pl.exclude(ROW) != ""))
        .with_columns(pl.lit(file, pl.Int32).alias(FILE))
    )


def _parse(
    texts: pl.DataFrame, column: Column, header: Header, context: Context, findings: Findings
) -> pl.Series:
    """Each distinct text is parsed once, which keeps plain Python parsers fast on long files."""
    slugs, wanted = [slug(title) for title in header.titles], slug(column.title)
    if wanted in slugs:
        cells = texts[str(slugs.index(wanted))]
    elif wanted in header.captions:
        cells = pl.repeat(header.captions[wanted], texts.height, eager=True)
    else:
        return pl.repeat(None, texts.height, dtype=column.dtype, eager=True).alias(column.name)

    distinct = cells.unique()
    values, faults = [], {}
    for text in distinct:
        try:
            values.append(_parse_cell(text, column, context))
        except ValueError as fault:
            values.append(None)
            faults[text] = f"{text[:60]!r} cannot be used. {fault}" if text else str(fault)

    def explain(row: Row) -> str:
        return faults[row["text"]]

    if faults:
        bad = texts.select(FILE, ROW, text=cells).filter(pl.col("text").is_in(list(faults)))
        findings.reject(bad, column.title, explain)
    parsed = cells.replace_strict(distinct, pl.Series(values, dtype=column.dtype))
    return parsed.cast(column.dtype).alias(column.name)


def _parse_cell(text: str, column: Column, context: Context) -> object:
    if text and column.parse:
        return column.parse(text, context)
    if column.blank is ...:
        raise ValueError("The cell is empty, and needs a value.")
    return column.blank
