"""The one reader of table files: finds the header, then parses each column by its declaration."""

from collections.abc import Sequence
from itertools import islice

import polars as pl

from outages.platform.files.cells import Context, slug
from outages.platform.files.columns import Column as Column
from outages.platform.files.columns import Layout as Layout
from outages.platform.files.columns import StandIns as StandIns
from outages.platform.files.columns import found_in, slugs_of
from outages.platform.files.examples import without_example
from outages.platform.files.findings import FILE, ROW, Findings
from outages.platform.files.headers import (
    Header,
    Matches,
    NoHeader,
    check_titles,
    find_header,
    likely_headings,
)
from outages.platform.files.limits import Unreadable
from outages.platform.files.parsing import parse_rows
from outages.platform.progress import Report

BATCH_ROWS = 25_000


def read_table(
    content: bytes,
    columns: Sequence[Column],
    *,
    file: int,
    findings: Findings,
    report: Report,
    layouts: Sequence[Layout] = (),
    stand_ins: StandIns | None = None,
    matches: Matches | None = None,
) -> pl.DataFrame | None:
    """The rows that parse, or None if the file has no usable table. Errors go to `findings`."""
    name = findings.file_names[file]
    try:
        header = find_header(content, columns, layouts, stand_ins or {}, matches or {})
        if header.layout and header.layout.left_out:
            findings.leave_out(f"{name} was left out: {header.layout.left_out}")
            return None
        columns = header.layout.columns if header.layout else columns
        if not check_titles(header, columns, stand_ins or {}, file=file, findings=findings):
            if not header.layout:
                findings.headings = findings.headings or likely_headings(content)
            return None
        texts = _read_texts(header, file=file, findings=findings, report=report)
    except Unreadable as error:
        findings.error(str(error), file=file)
        if isinstance(error, NoHeader):
            findings.headings = findings.headings or likely_headings(content)
        return None
    if header.reading.guessed_encoding:
        findings.warn(f"{name} is not UTF-8, so it was read as Windows-1252. Check its names.")
    context = Context(header.reading.delimiter, findings.warn, days=findings.days)
    slugs = slugs_of(header.titles, columns)
    places = {e.title: str(slugs.index(slug(e.title))) for e in found_in(header.titles, columns)}
    rows = parse_rows(
        without_example(texts, columns, places, context, findings),
        columns,
        places=places,
        captions=header.captions,
        context=context,
        findings=findings,
    )
    return header.layout.convert(rows, findings) if header.layout else rows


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
