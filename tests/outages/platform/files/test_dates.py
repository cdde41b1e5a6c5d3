"""A date with one reading loads, and a file's dates are read one way."""

from datetime import date

import pytest

from outages.platform.files import cells
from tests.support.cast import REPORT_HEADER, pt
from tests.support.reading import faults, parsed, rows
from tests.support.uploads import send

DAYS = "start_date,end_date\n"


def read(parse, text, delimiter=","):
    return parse(text, cells.Context(delimiter, lambda message: None))


@pytest.mark.parametrize(
    "text",
    [
        *("2024/07/08", "2024-7-8", "2024.07.08", "20240708", "7/8/2024", "07/08/24", "45481"),
        *("8 July 2024", "July 8, 2024", "Jul. 8th 2024", "08-Jul-24", "08JUL2024", "2024-Jul-08"),
        *("Monday, July 8, 2024", "8 Jul 2024", "45481.0", "7/8/2024 12:00:00 AM"),
        *("2024-07-08T00:00:00Z", "2024-07-08T07:00:00Z", "2024-07-08 00:00:00-07:00"),
    ],
)
def test_days(text):
    assert read(cells.day, text) == date(2024, 7, 8)


@pytest.mark.parametrize(
    "text",
    [
        *("2024/07/08 17:00", "7/8/2024 5 PM", "7/8/24 5:00pm", "8 Jul 2024, 17:00 PT"),
        *("July 8, 2024 at 5:00\N{NARROW NO-BREAK SPACE}p.m.", "08JUL2024:17:00:00"),
        *("2024-07-08 17:00 PDT", "2024-07-09 00:00:00 UTC", "2024/07/08 17:00:00.000 -0700"),
        *("45481.7083333333", "45481,708333", "Mon, 08 Jul 2024 20:00:00 GMT-4"),
    ],
)
def test_times(text):
    assert read(cells.epoch_seconds, text) == pt("2024-07-08 17:00").timestamp()


def test_24_00_ends_its_day_and_pst_names_autumns_second_hour():
    assert read(cells.epoch_seconds, "7/31/2024 24:00") == pt("2024-08-01").timestamp()
    first, second = (read(cells.epoch_seconds, f"11/3/2024 1:30 {each}") for each in ("PDT", "PST"))
    assert (first, second - first) == (pt("2024-11-03 01:30").timestamp(), 3600)


@pytest.mark.parametrize(
    "text", ["2024-07", "2024/7", "202407", "07/2024", "July 2024", "Jul-24", "7/1/2024", "45474"]
)
def test_months(text):
    assert read(cells.month, text) == date(2024, 7, 1)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("08.07.2024", "The day or the month could be first"),
        ("07-08-2024", "The day or the month could be first"),
        ("2/30/2024", "There is no such day"),
        ("7/8/2024 13:00 PM", "There is no such day or time"),
        ("7/8/2024 17:00 PST", "Pacific time is then PDT"),
        ("7/8/2024 17:00 EST", "Give a date as"),
        ("July 8", "Give a date as"),
        ("12345", "Give a date as"),
        ("12/31/9999 24:00", "There is no such day"),
    ],
)
def test_what_has_no_reading_or_two_is_refused(text, fault):
    with pytest.raises(ValueError, match=fault):
        read(cells.epoch_seconds, text)


@pytest.mark.parametrize("mark", "/.-")
def test_one_date_with_the_day_first_tells_the_whole_file(mark):
    start, end = (f"{day}{mark}07{mark}2024" for day in ("01", "31"))
    found = parsed("complete_bids", f"{DAYS}{start},{end}")
    assert found.rows.select("start_date", "end_date").rows() == [("2024-07-01", "2024-07-31")]
    assert found.findings.warnings == [
        f"The dates of a were read day first, as {end} must be: {start} is 1 Jul 2024."
    ]


def test_a_file_with_both_orders_is_refused():
    (fault,) = faults("complete_bids", DAYS + "7/1/2024,7/31/2024\n1/8/2024,31/8/2024")
    assert "row 3, column end_date" in fault
    assert "It has the day first, but 7/31/2024 has the month first" in fault


def test_with_nothing_to_go_by_slashes_are_in_us_order():
    content = DAYS + "1/7/2024,2/7/2024"
    assert rows("complete_bids", content, "end_date") == [("2024-02-07",)]
    assert parsed("complete_bids", content + "\n1/13/2024,2/7/2024").findings.warnings == []
    assert parsed("complete_bids", content).findings.warnings == [
        "The dates of a were read month first: 1/7/2024 is 7 Jan 2024."
    ]


def test_a_preview_spells_out_its_first_and_last_date(cast):
    upload = send(cast.admin, "complete_bids", DAYS + "1/7/2024,2/7/2024")
    page = cast.browser("admin").get(upload.get_absolute_url()).text
    assert "Dates: Sunday 7 January 2024 to Wednesday 7 February 2024" in page
    outcome = cast.api("admin").get(f"/api/v1/uploads/{upload.pk}/").json()["outcome"]
    assert (outcome["first_day"], outcome["last_day"]) == ("2024-01-07", "2024-02-07")


@pytest.mark.parametrize(
    "text",
    ["15,881,234", "15.881.234", "15\N{NO-BREAK SPACE}881 234", "15,881,234.00", "15881234.0"],
)
def test_an_mrid_with_marks(text):
    assert read(cells.mrid, text) == "15881234"


def test_an_mrid_that_is_no_number_is_kept_and_a_rounded_one_is_refused():
    assert [read(cells.mrid, each) for each in ("OMS 12", "12.345", "007")] == [
        "OMS 12",
        "12.345",
        "007",
    ]
    with pytest.raises(ValueError, match="rounded this ID"):
        read(cells.mrid, "2E+07")


def test_the_caption_of_a_report_is_in_us_order_with_no_warning():
    row = "1,A,FORCED,PLANT_TROUBLE,30/06/2024,,5"
    found = parsed("outages", f"Trade Date: 07/02/2024\n{REPORT_HEADER}\n{row}")
    assert found.rows["report_end"].to_list() == [pt("2024-07-03").timestamp()]
    assert found.findings.warnings == []
