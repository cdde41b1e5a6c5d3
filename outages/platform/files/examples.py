"""A kind's template: its header, and an example row that is marked so that no load takes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from outages.platform.files import cells
from outages.platform.files.columns import Column
from outages.platform.files.findings import FILE, ROW, Findings

_MARK = "Example:"
"""It starts the example's first cell. No ID, number or date has a colon after a word."""
_USUAL = {
    "resource_id": "MESA_2_CT1",
    "sc": "ACME",
    "lse": "CITY_POWER",
    "year": "2024",
    "month": "2024-07",
    "trade_date": "2024-07-08",
    "start_date": "2024-07-01",
    "end_date": "2024-07-31",
    "start": "2024-07-08 09:00",
    "end": "2024-07-08 17:00",
}


def _in_template(columns: Sequence[Column]) -> list[Column]:
    return [each for each in columns if each.parse and each.in_template]


def _example(column: Column) -> str:
    if column.example is not None:
        return column.example
    is_mw = column.name.endswith(("mw", "mwh")) and not column.optional
    return _USUAL.get(column.name, "100" if is_mw else "")


def template_rows(columns: Sequence[Column]) -> list[list[str]]:
    shown = _in_template(columns)
    first, *others = map(_example, shown)
    return [[each.title for each in shown], [f"{_MARK} {first}", *others]]


def without_example(
    texts: pl.DataFrame,
    columns: Sequence[Column],
    places: Mapping[str, str],
    context: cells.Context,
    findings: Findings,
) -> pl.DataFrame:
    """`places` has where each column is in `texts`, by its title, if the file has it.

    An example that was typed over, but is still marked, is neither loaded nor dropped in silence.
    """
    shown = _in_template(columns)
    if not shown or shown[0].title not in places:
        return texts
    is_marked = texts[places[shown[0].title]].str.starts_with(_MARK)
    if not is_marked.any():
        return texts
    quiet = replace(context, warn=lambda message: None, days=set())
    for row in texts.filter(is_marked).iter_rows(named=True):
        given = ((each, row[places[each.title]]) for each in shown if each.title in places)
        if all(_is_example(each, text.removeprefix(_MARK).strip(), quiet) for each, text in given):
            name = findings.file_names[row[FILE]]
            findings.warn(f"The template's example row was left out of {name}.")
        else:
            fault = f"This is the example row, changed. Delete the row, or the word {_MARK!r}."
            findings.error(fault, file=row[FILE], row=row[ROW], column=shown[0].title)
    return texts.filter(~is_marked)


def _is_example(column: Column, text: str, context: cells.Context) -> bool:
    """By its value, since a spreadsheet respells dates and numbers."""
    example = _example(column)
    if not (text and example and column.parse):
        return text == example
    try:
        return column.parse(text, context) == column.parse(example, context)
    except ValueError:
        return False
