"""Lists, exports and the timeline go by the steps inside the period, not by an outage's peak."""

import csv
import io
import re
from decimal import Decimal

import pytest

from outages.requests.models import Outage
from tests.support.cast import pt
from tests.support.pages import text_of
from tests.support.uploads import counts, errors, send


@pytest.fixture
def stepped(cast):
    """A loses all on the 2nd, nothing on the 3rd, and 10 MW from the 4th to noon on the 6th."""
    cast.report(
        "1,A,FORCED,PLANT_TROUBLE,2024-07-02,2024-07-03,100",
        "1,A,FORCED,PLANT_TROUBLE,2024-07-04,2024-07-06 12:00,10",
        "2,RIVAL_B,FORCED,PLANT_TROUBLE,2024-07-01,2024-08-01,20",
    )
    return Outage.objects.get(mrid="1")


def on(day):
    return f"first_day={day}&last_day={day}&resource=A"


@pytest.mark.parametrize(("day", "count"), [("2024-07-02", 1), ("2024-07-03", 0)])
def test_a_day_between_its_steps_does_not_list_it(cast, stepped, day, count):
    assert len(cast.api("owner").get(f"/api/v1/outages/?{on(day)}").json()["results"]) == count
    page = cast.browser("owner").get(f"/outages/?{on(day)}")
    assert len(page.context["table"].data) == count


def test_the_list_and_its_export_give_the_days_own_mw(cast, stepped):
    browser = cast.browser("owner")
    (row,) = browser.get(f"/outages/?{on('2024-07-06')}").context["table"].data
    (step,) = csv.DictReader(
        io.StringIO(browser.get(f"/outages/?{on('2024-07-06')}&export=csv").text)
    )

    assert (row.most_mw, row.lost_ws) == (10, 10_000_000 * 12 * 3600)
    assert (Decimal(step["MW lost"]), Decimal(step["MWh lost"])) == (10, 120)
    assert (step["Start (PT)"][:16], step["End (PT)"][:16]) == (
        "2024-07-06T00:00",
        "2024-07-06T12:00",
    )


def test_an_export_cut_to_some_days_cannot_shorten_an_outage_by_upload(cast):
    cast.file()
    browser, days = cast.browser("owner"), on("2024-07-09")
    cut, whole = (
        send(cast.owner, "outages", browser.get(f"/outages/?{days}&export=csv{more}").content)
        for more in ("", "&whole=1")
    )
    assert "Export whole outages" in errors(cut)[0]
    assert counts(whole) == [0, 0, 1]


def test_the_timeline_puts_the_largest_loss_first_and_can_be_searched(cast, stepped):
    def resources(query):
        page = cast.browser("coordinator").get(f"/timeline/?day=2024-07-04&{query}")
        return re.findall(r'class="row-label"><span>(\w+)', page.text)

    assert resources("") == ["RIVAL_B", "A"]  # 14,880 MWh against 3,000, though A's peak is higher.
    assert resources("q=unit+a&sc=OWN") == ["A"]


def test_a_bar_is_as_deep_as_its_share_of_pmax(cast, stepped):
    page = cast.browser("owner").get("/timeline/?day=2024-07-04")
    drawn = re.findall(r"M[\d.]+ ([\d.]+)H[\d.]+V([\d.]+)H", page.text)
    assert [round(float(foot) - float(top), 1) for top, foot in drawn] == [22, 2.2]


def test_a_loaded_outage_that_has_ended_reads_as_over(cast, clock):
    cast.report("3,A,PLANNED,PLANT_MAINTENANCE,2024-07-02,2024-07-03,100")
    outage, seen = Outage.objects.get(), []
    for now in ("2024-07-01 12:00", "2024-07-02 12:00", "2024-07-03 12:00"):
        clock.move_to(pt(now))
        browser = cast.browser("owner")
        (row,) = browser.get("/outages/").context["table"].data
        assert row.status_now == outage.status_at(pt(now))
        seen.append(row.status_now)
    assert seen == ["approved", "out", "returned"]
    assert "Approved" not in text_of(browser.get(outage.get_absolute_url()).text)


def test_a_resources_page_reaches_its_whole_history(cast):
    cast.report(
        "1,A,FORCED,PLANT_TROUBLE,2022-03-02,2022-03-03,37",
        "2,A,FORCED,PLANT_TROUBLE,2023-05-02,2023-05-03,41",
    )
    browser, url = cast.browser("owner"), cast.resource("A").get_absolute_url()
    assert "A has 59 MW to 100 MW available" in browser.get(url).text
    assert "A has 63 MW to 100 MW available" in browser.get(f"{url}?day=2022-03-01").text
