"""Parses a file's columns of text, each by its declaration."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from outages.platform.clock import date_text
from outages.platform.files import dates
from outages.platform.files.cells import Context, LeaveOut, slug
from outages.platform.files.columns import Column
from outages.platform.files.faulty_cells import fault_of
from outages.platform.files.findings import FILE, ROW, Findings, Row
from outages.platform.files.plain_cells import plain_values

_DASH = "\N{EM DASH}"
"""What a page shows for an empty cell."""
_MISSING = frozenset({"NA", "<NA>", "NaN", "nan", "NaT", "NULL"})
"""What R, pandas and databases write for one."""
_US_ORDER = "were read month first"
"""It is said of one file, since a folder may hold hundreds."""


def parse_rows(
    texts: pl.DataFrame,
    columns: Sequence[Column],
    *,
    places: Mapping[str, str],
    captions: Mapping[str, str],
    context: Context,
    findings: Findings,
) -> pl.DataFrame:
    """The rows in which every cell parses. `places` has where each column is, by its title."""
    read, cells = [each for each in columns if each.parse], {}
    for column in read:
        if column.title in places:
            cells[column.title] = texts[places[column.title]]
        elif (wanted := slug(column.title)) in captions:
            cells[column.title] = pl.repeat(captions[wanted], texts.height, eager=True)
    distinct = {title: each.unique(maintain_order=True) for title, each in cells.items()}
    dated = [distinct[each.title] for each in read if each.title in places and not each.is_prose]
    if texts.height:
        name = findings.file_names[texts[FILE][0]]
        context = replace(context, order=_order(dated, name, findings))
    parsed, faulty = [], []
    is_left_out = is_wrong = pl.repeat(False, texts.height, eager=True)
    for column in read:
        if column.title not in cells:
            nulls = pl.repeat(None, texts.height, dtype=column.dtype, eager=True)
            parsed.append(nulls.alias(column.name))
            continue
        own, unique = cells[column.title], distinct[column.title]
        # A caption is CAISO's, so it stays in US order when a spreadsheet respells the cells.
        reading = context if column.title in places else replace(context, order=dates.Order())
        values, faults, dropped = _parse(unique, column, reading)
        parsed.append(own.replace_strict(unique, values).cast(column.dtype).alias(column.name))
        faulty += [(column, faults)] if faults else []
        is_left_out = is_left_out | own.is_in(dropped) if dropped else is_left_out
    rows = texts.select(FILE, ROW)
    for column, faults in faulty:
        is_bad = cells[column.title].is_in(list(faults)) & ~is_left_out
        wrong = rows.with_columns(text=cells[column.title]).filter(is_bad)
        findings.reject(wrong, column.title, partial(_fault_in, faults))
        is_wrong = is_wrong | is_bad
    return rows.hstack(parsed).filter(~(is_left_out | is_wrong))


def _fault_in(faults: Mapping[str, str], row: Row) -> str:
    return faults[row["text"]]


def _order(columns: Sequence[pl.Series], name: str, findings: Findings) -> dates.Order:
    """One for the whole file: an end of 31/07/2024 says that the start 01/07/2024 is in July."""
    found = (each.filter(each.str.contains(dates.NUMBERED)) for each in columns)
    starts = (each.str.extract(r"^([0-9]+.[0-9]+.[0-9]+)") for each in found if len(each))
    numbered = sorted({text for each in starts for text in each.unique()})
    order = dates.Order.among(numbered)
    doubtful = next((each for each in numbered if _has_two_readings(each)), None)
    is_told = not order.day_first and any(_US_ORDER in each for each in findings.warnings)
    if doubtful and not order.month_first and not is_told:
        try:
            read = date_text(dates.read_time(doubtful, order))
        except ValueError:
            return order
        way = f"were read day first, as {order.day_first} must be" if order.day_first else _US_ORDER
        findings.warn(f"The dates of {name} {way}: {doubtful} is {read}.")
    return order


def _has_two_readings(text: str) -> bool:
    one, other, year = re.split(r"[-/.]", text)
    return int(one) != int(other) and (max(int(one), int(other)) <= 12 or len(year) == 2)


def _parse(
    distinct: pl.Series, column: Column, context: Context
) -> tuple[pl.Series, dict[str, str], list[str]]:
    """The values, and each wrong text's fault, and the texts whose rows are left out.

    Each distinct text is parsed once, which keeps plain Python parsers fast on long files.
    """
    plain, values, faults, dropped = plain_values(distinct, column, context), [], {}, []
    is_left = plain.is_null()
    for text in distinct.filter(is_left).to_list():
        value = None
        if fault := fault_of(text, is_prose=column.is_prose):
            faults[text] = fault
        else:
            try:
                value = _parse_cell(text, column, context)
            except LeaveOut:
                dropped.append(text)
            except ValueError as error:
                faults[text] = f"{text[:60]!r} cannot be used. {error}" if text else str(error)
        values.append(value)
    parsed = pl.Series(values, dtype=column.dtype)
    if len(parsed) < len(distinct):
        order = pl.concat([is_left.arg_true(), (~is_left).arg_true()]).arg_sort()
        parsed = pl.concat([parsed, plain.drop_nulls()], rechunk=True).gather(order)
    return parsed, faults, dropped


def _means_blank(text: str, column: Column) -> bool:
    if text == "NaN" and slug(column.title).endswith(("mw", "mwh", "usd", "pct")):
        return False  # As an amount, it is what R makes of arithmetic that failed.
    return text == _DASH or (text in _MISSING and not column.is_prose)


def _parse_cell(text: str, column: Column, context: Context) -> object:
    if text and column.parse and (column.blank is ... or not _means_blank(text, column)):
        return column.parse(text, context)
    if column.blank is ...:
        raise ValueError("The cell is empty, and needs a value.")
    return column.blank
