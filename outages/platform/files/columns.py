"""How a kind of file declares its columns, and the other headings by which they are known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from outages.platform.files.cells import Parser, slug
from outages.platform.files.findings import Findings

StandIns = Mapping[str, str]
"""Texts that hold for a whole file, by the name of the column that they stand in for."""

_USUAL_LABELS = {
    "resource_id": ("Resource",),
    "start_date": ("First day", "From"),
    "end_date": ("Last day", "To"),
    "flexible_category": ("Category",),
}
"""What pages call the columns that many kinds share."""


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
    labels: Sequence[str] = field(default=(), compare=False)
    """What pages call it. A file may too."""
    example: str | None = None
    """For the template. With none, `examples` has a usual one."""
    is_prose: bool = False
    """People type anything in it, so `NA` or `31/7/2024` there means nothing more."""

    @property
    def is_read(self) -> bool:
        return self.parse is not None

    @property
    def name(self) -> str:
        return self.alias or slug(self.title)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A file that holds a kind's facts in columns of its own."""

    name: str
    marks: frozenset[str]
    """The titles, as slugs, by which its header is known."""
    columns: Sequence[Column]
    convert: Callable[[pl.DataFrame, Findings], pl.DataFrame]
    """To the kind's own columns."""
    choose_sheet: Callable[[list[str], StandIns], tuple[str, StandIns] | None] = lambda *_: None
    """From the sheets' names: the one to read, and what its name says."""
    is_export: bool = False
    """It is ours, and edited by hand. So its columns tell it, and an unknown one gets a warning."""
    left_out: str = ""
    """Why such a file is passed over, if it is."""


def _spoken(title: str) -> str:
    return slug(title).removesuffix("_pt")


def slugs_of(titles: Sequence[str], columns: Sequence[Column]) -> list[str]:
    """A label counts as its column's title, unless the header has that title as well."""
    slugs, own = [slug(title) for title in titles], {slug(each.title) for each in columns}
    meant = {
        _spoken(label): slug(column.title)
        for column in columns
        if slug(column.title) not in slugs
        for label in (column.title, *column.labels, *_USUAL_LABELS.get(slug(column.title), ()))
    }
    return [each if each in own else meant.get(_spoken(each), each) for each in slugs]


def found_in(titles: Sequence[str], columns: Sequence[Column]) -> list[Column]:
    slugs = set(slugs_of(titles, columns))
    return [each for each in columns if slug(each.title) in slugs]


def layout_of(
    titles: Sequence[str], columns: Sequence[Column], layouts: Sequence[Layout]
) -> Layout | None:
    """None if the header is in the kind's own `columns`, or is no header."""
    slugs, own = set(map(slug, titles)), found_in(titles, columns)
    is_whole = all(each.optional or each in own for each in columns)
    for layout in layouts:
        if layout.is_export:
            if not is_whole and len(found_in(titles, layout.columns)) >= max(len(own), 2):
                return layout
        elif layout.marks <= slugs:
            return layout
    return None
