"""Files as people save them give the same rows, or an error that names the cause."""

import gzip
import io
from datetime import datetime
from decimal import Decimal

import pytest
import xlsxwriter

from outages.fleet.models import Resource
from outages.platform.errors import RuleBroken
from outages.requests.models import Outage
from tests.support.cast import REPORT_HEADER, pt

CLEAN = "resource_id,name,sc,technology,pmax_mw\n9010,Cañón,OWN,pumping_load,1234.5\n"
SEMICOLONS, TABS = CLEAN.replace(",", ";"), CLEAN.replace(",", "\t")


def workbook(*rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "m/d/yy h:mm"}) as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Data")
        for number, cells in enumerate(rows, start=2):
            sheet.write_row(number, 1, cells)
    return content.getvalue()


FORMS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": TABS.encode("utf-16"),
    "Windows-1252 and CRLF": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal comma": SEMICOLONS.replace("1234.5", "1.234,5"),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "ID as a number": CLEAN.replace("9010", "9010.0"),
    "title and empty rows": "Fleet list\n\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "case, spaces and order": (
        "PMax MW, Name ,SC,Technology,Resource ID\n1234.5, Cañón ,own,Pumping Load,9010"
    ),
    "Excel": workbook(
        CLEAN.split("\n")[0].split(","), [9010, "Cañón", "OWN", "pumping_load", 1234.5]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_row_however_it_is_saved(cast, form):
    outcome = cast.load("resources", FORMS[form])
    assert bool(outcome.warnings) == form.startswith("Windows-1252")
    stored = Resource.objects.values_list("name", "sc__code", "technology", "pmax_mw").get(
        code="9010"
    )
    assert stored == ("Cañón", "OWN", "pumping_load", Decimal("1234.5"))


@pytest.mark.parametrize(
    "text", ["2024-07-08T17:30", "2024-07-09 00:30Z", "7/8/2024 5:30 PM", "07/08/24 17:30"]
)
def test_times(cast, text):
    cast.report(f"1,A,FORCED,PLANT_TROUBLE,{text},2024-07-10,1")
    assert Outage.objects.get().start_at == pt("2024-07-08 17:30")


def test_a_workbook_gives_its_trade_date_in_a_caption(cast):
    row = [1, "A", "FORCED", "PLANT_TROUBLE", datetime.fromisoformat("2024-07-08 17:31:07"), "", 5]
    cast.load("outages", workbook(["Trade Date: 07/09/2024"], REPORT_HEADER.split(","), row))
    outage = Outage.objects.get()
    assert (outage.start_at, outage.end_at) == (pt("2024-07-08 17:31:07"), pt("2024-07-10"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "No header row was found. It needs these columns: resource_id, name"),
        (b"\x89PNG\x00\x00", "not CSV or Excel"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (FORMS["Excel"][:300], "The workbook cannot be opened"),
        (CLEAN.replace("sc,", "owner,"), "row 1, column sc: The column is missing"),
        (CLEAN.replace("name", "sc,name"), "row 1, column sc: The column appears more than once"),
        (CLEAN.replace("1234.5", "1,234.5"), "row 2: The row has 6 cells, but the header has 5"),
        (CLEAN + "9011,Cut sh", "row 3: The row has 2 cells"),
        (CLEAN.replace("Cañón", '"Cañón'), "Check its quotation marks"),
        (SEMICOLONS.replace("1234.5", "1.234"), "could mean thousands or decimals"),
        (TABS.replace("1234.5", "1,234"), "could mean thousands or decimals"),
        (CLEAN.replace("9010", "9.01E+03"), "A spreadsheet rounded this ID"),
        ("Title\n\n" + CLEAN.replace("1234.5", "NaN"), "row 4, column pmax_mw: 'NaN'"),
        (
            workbook(CLEAN.split("\n")[0].split(","), [1, "X", "OWN", "gas", "big"]),
            "row 4, column pmax_mw",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "file",
)
def test_what_cannot_be_read_says_why(cast, content, message):
    with pytest.raises(RuleBroken, match=message):
        cast.load("resources", content)


def test_one_bad_file_stops_all_the_files_and_every_error_is_counted(cast):
    with pytest.raises(RuleBroken) as refusal:
        cast.load("resources", CLEAN, CLEAN + "X,X,OWN,coal,ten\n" * 60)
    assert (
        refusal.value.problems[-1].message
        == "Nothing was loaded: 120 errors (the first 50 are above)."
    )
    assert not Resource.objects.filter(code="9010").exists()


def test_a_misspelt_optional_column_gets_a_warning(cast):
    outcome = cast.load("resources", CLEAN.replace("pmax_mw", "pmax_mw,pmin").replace(".5", ".5,9"))
    assert outcome.warnings == ["The column 'pmin' is not one of this kind's, and was ignored."]


@pytest.mark.parametrize(
    ("kind", "header"),
    [
        ("resources", CLEAN.split("\n")[0]),
        ("supply_plans", "resource_id,start_date,end_date,system_mw,local_mw"),
        ("outages", REPORT_HEADER),
    ],
)
def test_a_file_with_no_rows_loads_nothing(cast, kind, header):
    outcome = cast.load(kind, header)
    assert (outcome.added, outcome.changed, outcome.unchanged) == (0, 0, 0)
