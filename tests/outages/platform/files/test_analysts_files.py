"""The outage report as pandas, R and gridstatus write it."""

from datetime import date, datetime

import polars as pl
import pytest

from outages.platform.files import loading
from tests.support.books import parquet
from tests.support.cast import REPORT_HEADER, pt
from tests.support.reading import faults, parsed, rows

HEADER = f"{REPORT_HEADER},TRADE DATE"
QUOTED = ",".join(f'"{each}"' for each in HEADER.split(","))
WHAT = "A,FORCED,PLANT_TROUBLE"
CLEAN = f"{HEADER}\n9010,{WHAT},2024-07-08 17:00,,12.5,2024-07-09"


def frame(start, **changes):
    values = [9010.0, *WHAT.split(","), start, None, 12.5, date(2024, 7, 9)]
    return {
        title: [value] for title, value in zip(HEADER.split(","), values, strict=True)
    } | changes


FORMS = {
    "pandas": f",{HEADER}\n0,9010.0,{WHAT},2024-07-08 17:00:00-07:00,NaT,12.5,2024-07-09",
    "pandas, twice": f"Unnamed: 0,{HEADER}\n0,9010,{WHAT},2024-07-08 17:00:00,nan,12.5,2024-07-09",
    "R's write.csv": f'"",{QUOTED.replace(" ", ".")}\n'
    f'"1",9010,{WHAT},2024-07-08 17:00:00,NA,12.5,2024-07-09',
    "R's write.table": f'{QUOTED}\n"7",9010,{WHAT},2024-07-08 17:00:00,NA,12.5,2024-07-09',
    "a database": CLEAN.replace(",,", ",NULL,")
    .replace(",", "|")
    .lower()
    .replace("null", "NULL")
    .replace("|a|", "|A|"),
    "Parquet": lambda: parquet(frame(datetime.fromisoformat("2024-07-08 17:00"), lists=[[1]])),
    "Parquet with a zone": lambda: parquet(
        frame(pl.Series([pt("2024-07-08 17:00")]).dt.convert_time_zone("America/Los_Angeles")[0])
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_row(form):
    content = FORMS[form]() if callable(FORMS[form]) else FORMS[form]
    found = parsed("outages", content)
    assert found.rows.drop("_file", "_row").to_dicts() == rows("outages", CLEAN)
    assert [each for each in found.findings.warnings if "'lists'" not in each] == []


def test_a_time_in_utc_is_read_so_with_a_word_about_r():
    found = parsed("outages", CLEAN.replace("2024-07-08 17:00", "2024-07-09T00:00:00Z"))
    assert found.rows["start"].to_list() == [pt("2024-07-08 17:00").timestamp()]
    assert "R also puts Z on Pacific times" in found.findings.warnings[0]


@pytest.mark.parametrize("published", ["2024-07-10 08:30:00-07:00", "2024-07-10T07:00:00Z"])
def test_a_publish_time_at_any_hour_tells_of_the_day_before(published):
    content = CLEAN.replace("TRADE DATE", "Publish Time").replace("2024-07-09", published)
    assert rows("outages", content, "report_end") == [(pt("2024-07-10").timestamp(),)]


def test_na_is_no_mw_and_stays_a_word_where_people_type(cast):
    assert "'NA' cannot be used" in faults("outages", CLEAN.replace("12.5", "NA"))[0]
    filing = loading.kinds_for(cast.owner)["outages"]
    for typed in ("NA", "#N/A", "31/7/2024"):
        content = f"{REPORT_HEADER},DESCRIPTION\n1,{WHAT},7/8/2024,NA,1,{typed}"
        assert rows(filing, content, "description", "start") == [
            (typed, pt("2024-07-08").timestamp())
        ]


def test_a_stray_comma_is_not_taken_for_a_row_name():
    assert "The row has 9 cells" in faults("outages", CLEAN.replace("9010,", "1,9010,"))[0]


def test_a_parquet_file_that_is_cut_short_is_refused():
    assert "Parquet file is damaged" in faults("outages", parquet(frame("2024-07-08"))[:-20])[0]
