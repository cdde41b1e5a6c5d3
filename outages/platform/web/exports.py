"""Rows as a CSV or Excel download. What someone typed stays text in both, never a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from django.http import HttpRequest, HttpResponse

from outages.platform.audit.trail import plain
from outages.platform.clock import MARKET_ZONE, OPEN_END
from outages.platform.errors import RuleBroken
from outages.platform.units import MW_PLACES
from outages.platform.web.downloads import as_download

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
EXCEL_ROWS = 2**20
_NUMBER = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_UNITS = ("_mw", "_mwh", "_pct", "_usd")

Rows = Iterable[Sequence[object]]
"""The titles, and then the records."""


def wants_export(request: HttpRequest) -> bool:
    return request.GET.get("export") in ("csv", "xlsx")


def export_response(request: HttpRequest, name: str, rows: Rows) -> HttpResponse:
    if request.GET.get("export") == "xlsx":
        return excel_response(name, rows)
    return csv_response(name, ([_written(cell) for cell in row] for row in rows))


def _written(cell: object) -> object:
    """Dollars keep their two decimals. Stored MW have six, mostly zeros."""
    keeps_scale = isinstance(cell, Decimal) and cell.as_tuple().exponent != -MW_PLACES
    return cell if keeps_scale else plain(cell)


def csv_response(name: str, rows: Rows) -> HttpResponse:
    response = as_download(b"", f"{name}.csv", "text/csv; charset=utf-8")
    csv.writer(response).writerows(map(_as_text, row) for row in rows)
    return response


def _as_text(cell: object) -> object:
    risky = isinstance(cell, str) and re.match(r"[\t\r]|\s*[=+@-]", cell)
    return f"'{cell}" if risky and not _NUMBER.fullmatch(str(cell)) else cell


def add_sheet(book: Any, name: str) -> Any:
    """XlsxWriter would take `{=...}` for a formula even with `strings_to_formulas` off."""

    def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
        return (sheet.write_string if text else sheet.write_blank)(row, column, text, *style)

    sheet = book.add_worksheet(name)
    sheet.add_write_handler(str, write_text)
    return sheet


def excel_response(name: str, rows: Rows) -> HttpResponse:
    content, records = io.BytesIO(), iter(rows)
    titles = [str(title) for title in next(records)]
    has_unit = [title.endswith(_UNITS) for title in titles]
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet, number = add_sheet(book, re.sub(r"[^\w -]", " ", name)[:31]), 0
        styles: dict[type, object] = {
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
        }
        for column, title in enumerate(titles):
            sheet.set_column(column, column, max(18, len(title) + 5))
        sheet.write_row(0, 0, titles, book.add_format({"bold": True}))
        for number, row in enumerate(records, start=1):
            if number == EXCEL_ROWS:
                message = f"Excel holds {EXCEL_ROWS:,} rows. Narrow the filter, or export CSV."
                raise RuleBroken.because("too_large", message)
            for column, cell in enumerate(row):
                value = _typed(cell, has_unit[column])
                sheet.write(number, column, value, styles.get(type(value)))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, number, len(titles) - 1)
    return as_download(content.getvalue(), f"{name}.xlsx", XLSX)


def _typed(cell: object, has_unit: bool) -> object:
    match cell:
        case datetime():
            return None if cell == OPEN_END else cell.astimezone(MARKET_ZONE).replace(tzinfo=None)
        case None | bool() | int() | Decimal() | date():
            return cell
        case str() if has_unit and _NUMBER.fullmatch(cell):
            return Decimal(cell)
    return "".join([str(cell)])  # A subclass of str would slip past the sheet's handler.
