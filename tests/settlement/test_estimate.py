import io

import pytest
from django.core.management import call_command

from outages.platform.errors import Refusal
from settlement.estimates.technologies import guess
from settlement.statements.models import Run
from tests.support.cast import REPORT_HEADER
from tests.support.database import everything

REPORT = f"""{REPORT_HEADER},RESOURCE NAME,RESOURCE PMAX MW,NET QUALIFYING CAPACITY MW,TRADE DATE
1,PEAK_2_CT1,FORCED,PLANT_TROUBLE,2024-09-09,2024-09-14,100,Peaker,100,80,2024-09-13
2,SUNNY_2_SOLAR,FORCED,PLANT_TROUBLE,2024-09-09,2024-09-14,20,Sunny,20,5,2024-09-13
3,CALM_2_CT1,PLANNED,PLANT_MAINTENANCE,2024-08-01,2024-08-02,1,Calm,50,40,2024-08-01
"""


def estimate(cast, month="2024-09", content=REPORT):
    (path := cast.folder / "report.csv").write_text(content)
    out, said = io.StringIO(), io.StringIO()
    call_command("estimate", month, str(path), "--out", "-", stdout=out, stderr=said)
    return [line.split(",")[1:6] for line in out.getvalue().splitlines()[1:]], said.getvalue()


def test_it_takes_ra_as_nqc_and_lists_what_it_assumed(cast):
    lines, said = estimate(cast)

    assert lines == [  # September 2024 has 20 workdays, and the peaker misses 5.
        ["CALM_2_CT1", "UNKNOWN", "generic", "40.0000", "100.0000"],
        ["PEAK_2_CT1", "UNKNOWN", "generic", "80.0000", "75.0000"],
    ]
    for words in ("3 resources registered", "1 solar", "Another month's NQC is used for 1"):
        assert words in said
    assert "has no report for 29 days, the first being 1 Sep 2024" in said
    assert "RA is assumed to equal NQC" in Run.objects.get().notes[0]
    assert estimate(cast)[0] == lines


def test_an_nqc_on_file_goes_first_and_brings_in_resources_with_no_outage(cast):
    cast.units("PEAK_2_CT1,OWN,100")
    cast.load("nqc", "resource_id,month,nqc_mw\nPEAK_2_CT1,2024-09,90\nC,2024-09,10")
    obligations = {line[0]: line[3] for line in estimate(cast)[0]}
    assert obligations == {"C": "10.0000", "CALM_2_CT1": "40.0000", "PEAK_2_CT1": "90.0000"}


@pytest.mark.parametrize(
    ("month", "content", "message"),
    [
        ("2024-08", REPORT, "August 2024 has real supply plans on file"),
        ("2024-10", REPORT, "The reports have no outage in October 2024"),
        ("2024-09", REPORT.replace("2024-09-14,20", "2024-09-01,20"), "The end is before"),
    ],
    ids=["real plans", "wrong month", "bad row"],
)
def test_a_refusal_stores_nothing(cast, month, content, message):
    before = everything()
    with pytest.raises(Refusal, match=message):
        estimate(cast, month, content)
    assert everything() == before


@pytest.mark.parametrize(
    ("code", "name", "technology"),
    [
        ("MESA_2_MS1BT1", "Mesa Solar Battery", "storage"),
        ("MESA_2_MS1SB1", "Mesa Solar", "hybrid"),
        ("RIDGE_6_UNIT", "Ridge Wind Farm", "wind"),
        ("LAKE_7_UNIT 1", "Lake Pumped Storage", "other"),
    ],
)
def test_guessing_a_technology(code, name, technology):
    assert guess(code, name) == technology
