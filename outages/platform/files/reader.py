"""The one reader of table files: finds the header, then parses each column by its declaration."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import polars as pl

from outages.platform.files.cells import Context, slug
from outages.platform.files.columns import Column as Column
from outages.platform.files.columns import Layout as Layout
from outages.platform.files.columns import StandIns as StandIns
from outages.platform.files.columns import found_in, layout_of, slugs_of
from outages.platform.files.examples import without_example
from outages.platform.files.findings import FILE, ROW, Findings, Row
from outages.platform.files.sources import Reading, Unreadable, readings
from outages.platform.progress import Report

HEADER_WITHIN_ROWS = 50
BATCH_ROWS = 25_000
WIDEST = 1000

_DASH = "\N{EM DASH}"
"""What a page shows for an empty cell."""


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
    slugs = slugs_of(header.titles, columns)
    places = {e.title: str(slugs.index(slug(e.title))) for e in found_in(header.titles, columns)}
    texts = without_example(texts, columns, places, context, findings)
    parsed = [
        _parse(texts, each, places.get(each.title), header, context, findings)
        for each in columns
        if each.parse
    ]
    rows = texts.select(FILE, ROW).hstack([values for values, _ in parsed])
    if faulty := [bad for _, bad in parsed if bad is not None]:
        rows = rows.filter(~pl.any_horizontal(faulty))
    return header.layout.convert(rows, findings) if header.layout else rows


def _find_header(
    content: bytes, columns: Sequence[Column], layouts: Sequence[Layout], stand_ins: StandIns
) -> Header:
    ways = list(readings(content))
    for layout in layouts:
        if chosen := layout.choose_sheet([each.sheet for each in ways], stand_ins):
            ways, stand_ins = [each for each in ways if each.sheet == chosen[0]], chosen[1]
    for reading in ways:
        captions: dict[str, str] = {}
        # Quoted cells do not split at the wrong delimiter.
        with suppress(*([] if reading.sheet else [Unreadable])):
            for number, cells in enumerate(islice(reading.rows, HEADER_WITHIN_ROWS), start=1):
                found = layout_of(cells, columns, layouts)
                if found or _is_header(cells, columns):
                    titles = [cell.strip() for cell in cells]
                    return Header(reading, number, titles, captions | dict(stand_ins), found)
                pairs = (cell.partition(":") for cell in cells)
                captions |= {slug(name): value.strip() for name, _, value in pairs if value}
    required = ", ".join(column.title for column in columns if not column.optional)
    others = "".join(f" {layout.name} is read too." for layout in layouts)
    raise Unreadable(f"No header row was found. It needs these columns: {required}.{others}")


def _is_header(cells: Sequence[str], columns: Sequence[Column]) -> bool:
    """Labels are everyday words, which a caption may have too. So they count only in numbers."""
    titles, found = set(map(slug, cells)), found_in(cells, columns)
    required = [each for each in columns if not each.optional]
    enough = max(len(required) // 2 + 1, 2)
    return sum(slug(each.title) in titles for each in found) >= 2 or len(found) >= enough


def _check_titles(
    header: Header, columns: Sequence[Column], stand_ins: StandIns, *, file: int, findings: Findings
) -> bool:
    if len(header.titles) > WIDEST:
        raise Unreadable(f"The header is over the limit of {WIDEST:,} columns.")
    slugs = slugs_of(header.titles, columns)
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
    is_foreign = header.layout and not header.layout.is_export
    for title, meant in () if is_foreign else zip(header.titles, slugs, strict=True):
        if title and meant not in known:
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
    texts: pl.DataFrame,
    column: Column,
    place: str | None,
    header: Header,
    context: Context,
    findings: Findings,
) -> tuple[pl.Series, pl.Series | None]:
    """The values, and which rows are faulty.

    Each distinct text is parsed once, which keeps plain Python parsers fast on long files.
    """
    if place is not None:
        cells = texts[place]
    elif (wanted := slug(column.title)) in header.captions:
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
    if text and column.parse and (text != _DASH or column.blank is ...):
        return column.parse(text, context)
    if column.blank is ...:
        raise ValueError("The cell is empty, and needs a value.")
    return column.blank
