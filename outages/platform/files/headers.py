"""Finds a file's header, and checks it against a kind's columns."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from outages.platform.errors import RuleBroken
from outages.platform.files.cells import slug
from outages.platform.files.columns import (
    Column,
    Layout,
    StandIns,
    found_in,
    layout_of,
    slugs_of,
)
from outages.platform.files.faulty_cells import is_faulty
from outages.platform.files.findings import Findings, Heading
from outages.platform.files.limits import Unreadable
from outages.platform.files.sources import Reading, readings

HEADER_WITHIN_ROWS = 50
WIDEST = 1000
_MOST_OFFERED, _LONGEST_OFFERED = 100, 200
_INDEX = re.compile(r"unnamed_\d+|index_level_\d+|index|x1?|1")
"""What pandas and R call a column of row numbers, as slugs."""

Matches = Mapping[str, str]
"""A file's own headings, by the title of the column that each stands for."""


class NoHeader(Unreadable):
    """It may be a table, with headings of its own."""


@dataclass(frozen=True)
class Header:
    reading: Reading
    row: int
    titles: list[str]
    captions: dict[str, str]
    """Cells above the header such as "Trade Date: 07/02/2024". They stand in for a column."""
    layout: Layout | None = None
    other_sheets: Sequence[str] = ()
    """Later ones that have this header too."""


def checked_matches(matches: Matches, columns: Sequence[Column]) -> dict[str, str]:
    """By the columns' own titles, and without those that are matched to nothing."""
    titles = {slug(each.title): each.title for each in columns if each.is_read}
    found: dict[str, str] = {}
    for name, heading in matches.items():
        if slug(name) not in titles:
            message = f"{name!r} is not a column of this kind: {', '.join(titles.values())}."
            raise RuleBroken.because("invalid", message, field="columns")
        if heading.strip().casefold() in map(str.casefold, found.values()):
            message = f"{heading!r} is matched to two columns. It can stand for only one."
            raise RuleBroken.because("invalid", message, field="columns")
        if heading.strip():
            found[titles[slug(name)]] = heading.strip()
    return found


def find_header(
    content: bytes,
    columns: Sequence[Column],
    layouts: Sequence[Layout],
    stand_ins: StandIns,
    matches: Matches,
) -> Header:
    ways = list(readings(content))
    for layout in layouts:
        if chosen := layout.choose_sheet([each.sheet for each in ways], stand_ins):
            ways, stand_ins = [each for each in ways if each.sheet == chosen[0]], chosen[1]
    found = (_header_in(each, columns, layouts, stand_ins, matches) for each in ways)
    if header := next(filter(None, found), None):
        others = []
        with suppress(Unreadable):
            for each in filter(None, found if header.reading.sheet else ()):
                others += [each.reading.sheet] * (each.titles == header.titles)
        return replace(header, other_sheets=others)
    required = ", ".join(column.title for column in columns if not column.optional)
    also = "".join(f" {each.name} is read too." for each in layouts if not each.left_out)
    if matches:
        also = f" No row has the headings that were matched: {', '.join(matches.values())}."
    raise NoHeader(f"No header row was found. It needs these columns: {required}.{also}")


def _header_in(
    reading: Reading,
    columns: Sequence[Column],
    layouts: Sequence[Layout],
    stand_ins: StandIns,
    matches: Matches,
) -> Header | None:
    captions: dict[str, str] = {}
    # Quoted cells do not split at the wrong delimiter.
    with suppress(*([] if reading.sheet else [Unreadable])):
        for number, cells in enumerate(islice(reading.rows, HEADER_WITHIN_ROWS), start=1):
            titles = [_title(cell) for cell in cells]
            if matched := _matched(titles, matches):
                return Header(reading, number, matched, captions | dict(stand_ins))
            found = layout_of(titles, columns, layouts)
            if found or _is_header(titles, columns):
                return Header(reading, number, titles, captions | dict(stand_ins), found)
            pairs = (title.partition(":") for title in titles)
            captions |= {slug(name): value.strip() for name, _, value in pairs if value}
    return None


def _title(cell: str) -> str:
    return "#ERROR!" if is_faulty(cell) else cell.replace("\x00", "").strip()


def _matched(titles: list[str], matches: Matches) -> list[str] | None:
    """If the row has every matched heading: with each renamed, and no rival for its column."""
    meant = {heading.strip().casefold(): title for title, heading in matches.items()}
    if not meant or not meant.keys() <= {each.casefold() for each in titles}:
        return None
    taken = set(map(slug, matches))
    return [meant.get(each.casefold(), "" if slug(each) in taken else each) for each in titles]


def _is_header(cells: Sequence[str], columns: Sequence[Column]) -> bool:
    """Labels are everyday words, which a caption may have too. So they count only in numbers."""
    titles, found = set(map(slug, cells)), found_in(cells, columns)
    required = [each for each in columns if not each.optional]
    enough = max(len(required) // 2 + 1, 2)
    return sum(slug(each.title) in titles for each in found) >= 2 or len(found) >= enough


def check_titles(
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
        if title and meant not in known and not _INDEX.fullmatch(meant):
            findings.warn(f"The column {title!r} is not one of this kind's, and was ignored.")
    if header.other_sheets:
        findings.warn(
            f"Only the sheet {header.reading.sheet!r} of {findings.file_names[file]} was read. "
            f"These have the same columns: {', '.join(header.other_sheets)}."
        )
    return usable


def likely_headings(content: bytes) -> list[Heading]:
    """For a person to match: of the first rows that hold only words, the one with the most."""
    best: list[Heading] = []
    with suppress(Unreadable):
        for reading in readings(content):
            rows: list[list[str]] = []
            with suppress(Unreadable):
                rows.extend(islice(reading.rows, HEADER_WITHIN_ROWS))
            rows = [[_title(cell) for cell in row] for row in rows if any(row)]
            for titles, below in zip(rows, [*rows[1:], []], strict=False):
                pairs = zip(titles, chain(below, [""] * len(titles)), strict=False)
                named = {title: example[:40] for title, example in pairs if title}
                if len(named) > max(len(best), 1) and all(map(_could_head, named)):
                    best = [Heading(*each) for each in named.items()]
    return best[:_MOST_OFFERED]


def _could_head(text: str) -> bool:
    return len(text) <= _LONGEST_OFFERED and not re.fullmatch(r"[\d\W]*(T[\d\W]+Z?)?", text)
