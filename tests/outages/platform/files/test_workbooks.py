"""A cell is read as it is shown, or refused. It is never taken for blank."""

from datetime import date

import pytest
import xlwt

from outages.platform.files import apart, sheet_texts
from outages.platform.files.limits import Unreadable
from tests.support.books import edited, ods, xls, xlsb, xlsx
from tests.support.reading import faults, parsed, rows

PLAN = [
    ["resource_id", "start_date", "end_date", "local_mw", "system_mw"],
    ["A", "2024-07-01", "2024-07-31", "0"],
]
EFFECT = [["resource_id", "year", "effectiveness_pct"], ["A", "2024"]]


def ending(table, cell):
    return [table[0], [*table[1], cell]]


def formula(value):
    return xlsx(PLAN, lambda book, sheet: sheet.write_formula("E2", "=B9", None, value))


def formatted(table, value, shape):
    def finish(book, sheet):
        sheet.write(1, len(table[1]), value, book.add_format({"num_format": shape}))

    return xlsx(table, finish)


ERRORS = {
    "xlsx": lambda: formula("#REF!"),
    "xlsx with no addresses": lambda: edited(formula("#REF!"), b' r="E2"', b""),
    "xls": lambda: xls(PLAN, lambda book, sheet: sheet.row(1).set_cell_error(4, "#REF!")),
    "xlsb": lambda: xlsb(ending(PLAN, b"\x17")),
    "ods": lambda: ods(
        ending(
            PLAN,
            '<table:table-cell office:value-type="string" office:string-value="" '
            'calc:value-type="error"><text:p>#REF!</text:p></table:table-cell>',
        )
    ),
    "saved as CSV": lambda: "\n".join(map(",".join, ending(PLAN, "#REF!"))),
}
PERCENTS = {
    "xlsx": lambda: formatted(EFFECT, 0.07, "0.0%"),
    "xlsx, built in": lambda: formatted(EFFECT, 0.07, 9),
    "xlsx with a typed sign": lambda: formatted(EFFECT, 7, '0"%"'),
    "xls": lambda: xls(
        EFFECT, lambda book, sheet: sheet.write(1, 2, 0.07, xlwt.easyxf(num_format_str="0%"))
    ),
    "xlsb": lambda: xlsb(ending(EFFECT, 0.07)),
    "ods": lambda: ods(
        ending(EFFECT, '<table:table-cell office:value-type="percentage" office:value="0.07"/>')
    ),
}


@pytest.mark.parametrize("form", ERRORS)
def test_an_error_cell_is_refused(form):
    (fault,) = faults("supply_plans", ERRORS[form]())
    assert fault.startswith("a, row 2, column system_mw: The cell shows the error #REF!.")


@pytest.mark.parametrize("stored", [b"<v>0</v>", b"<v/>", b""])
def test_a_formula_that_was_never_calculated_is_refused(stored):
    (fault,) = faults("supply_plans", edited(formula(0), b"</f><v>0</v>", b"</f>" + stored))
    assert fault.startswith("a, row 2, column system_mw: The cell is a formula with no stored")


def test_a_formula_that_was_calculated_has_its_value():
    as_excel_saves = edited(formula(0), b' fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert rows("supply_plans", as_excel_saves, "system_mw") == [(0,)]
    assert rows("supply_plans", formula(80), "system_mw") == [(80_000_000,)]


def test_an_error_outside_the_kinds_columns_does_no_harm():
    table = [[*PLAN[0], "check"], [*PLAN[1], 80]]
    book = xlsx(table, lambda book, sheet: sheet.write_formula("F2", "=1/0", None, "#DIV/0!"))
    assert rows("supply_plans", book, "system_mw") == [(80_000_000,)]


@pytest.mark.parametrize("form", PERCENTS)
def test_a_percentage_is_read_as_shown(form):
    assert rows("effectiveness", PERCENTS[form](), "effectiveness_pct") == [("7.00",)]


def test_a_percentage_is_a_share_where_one_is_asked_for_and_never_mw():
    table = [["resource_id", "year", "constraint", "shift_factor"], ["A", "2024", "Gates"]]
    assert rows("shift_factors", formatted(table, -0.25, "0%"), "shift_factor") == [("-0.25",)]
    assert "'50%' cannot be used" in faults("supply_plans", formatted(PLAN, 0.5, "0%"))[0]


def test_a_merged_name_or_date_holds_for_its_rows_and_a_merged_number_is_refused():
    table = [*ending(PLAN, 80), ["", "2024-08-01", "2024-08-31", "0", 70]]
    book = xlsx(table, lambda book, sheet: sheet.merge_range("A2:A3", "A"))
    assert rows("supply_plans", book, "resource_id", "start_date") == [
        ("A", date(2024, 7, 1)),
        ("A", date(2024, 8, 1)),
    ]
    table[2][0] = "A"
    book = xlsx(table, lambda book, sheet: sheet.merge_range("E2:E3", 80))
    assert "row 3, column system_mw: The cell is merged" in faults("supply_plans", book)[0]


def test_a_second_sheet_with_the_same_columns_is_not_dropped_in_silence():
    book = xlsx(
        ending(PLAN, 80), lambda book, _: book.add_worksheet("Aug").write_row(0, 0, PLAN[0])
    )
    assert parsed("supply_plans", book).findings.warnings == [
        "Only the sheet 'Data' of a was read. These have the same columns: Aug."
    ]


def test_a_workbook_with_only_hidden_sheets_says_so():
    book = edited(xlsx(PLAN), b'sheetId="1"', b'sheetId="1" state="veryHidden"', "xl/workbook.xml")
    assert "no visible sheet" in faults("supply_plans", book)[0]


@pytest.mark.parametrize(
    ("ends", "fault"), [("os.abort()", "it is damaged"), ("time.sleep(600)", "not read within")]
)
def test_a_reader_that_aborts_or_hangs_is_a_refusal(monkeypatch, ends, fault):
    monkeypatch.setattr(apart, "_START", f"import os, time; {ends}")
    monkeypatch.setattr(apart, "_MOST_SECONDS", 0.2 if "sleep" in ends else 120)
    with pytest.raises(Unreadable, match=fault):
        apart.read_apart("any", b"", noun="workbook")


@pytest.mark.usefixtures("in_one_process")
def test_the_limit_of_cells_is_for_all_the_sheets(monkeypatch):
    monkeypatch.setattr(sheet_texts, "MOST_CELLS", 15)
    book = xlsx([["Note"] * 8], lambda book, _: book.add_worksheet().write_row(1, 0, PLAN[0]))
    assert "cells in all" in faults("supply_plans", book)[0]
