"""Exports, the calendar, search and saved filters."""

import csv
import io
import re
import zipfile
from datetime import datetime

import pytest
from django.test import Client
from django.urls import reverse
from icalendar import Calendar

from outages.platform.accounts.models import Token
from outages.platform.accounts.services import revoke_token
from outages.platform.errors import RuleBroken
from outages.platform.saved.services import save_filter
from tests.config.routes import RULES
from tests.support.cast import NOW, pt
from tests.support.pages import workbook

OTHER_LISTS = ("queue", "timeline", "inbox", "ratings", "yearly-report")


def test_every_list_exports_the_same_rows_as_csv_and_excel(cast, records):
    browser = cast.browser("admin")
    lists = [name for name in RULES if name.endswith("-list") and not name.startswith("api:")]
    urls = [reverse(name) for name in (*lists, *OTHER_LISTS)]
    urls += [reverse(name, args=[records["run"]]) for name in ("run-detail", "run-operator")]
    for url in urls:
        rows = list(csv.reader(io.StringIO(browser.get(url, {"export": "csv"}).text)))
        excel = browser.get(url, {"export": "xlsx"})
        assert "attachment" in excel.get("Content-Disposition", ""), url
        (sheet,) = workbook(excel).values()
        assert (url, sheet[0], len(sheet)) == (url, rows[0], len(rows))


def test_excel_gets_the_filtered_rows_with_numbers_and_times(cast):
    cast.file("2024-07-08 09:30", mw="12.5")
    cast.request()
    answer = cast.browser("owner").get("/outages/?kind=forced&export=xlsx")
    _, row = workbook(answer)["outages"]
    assert {12.5, datetime.fromisoformat("2024-07-08 09:30")} <= set(row)


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "@SUM(1)", "-1+1", "+1", "http://a.invalid"])
def test_what_a_user_typed_stays_text(cast, text):
    cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\nA,{text},OWN,gas,100")
    browser = cast.browser("owner")
    excel = browser.get("/resources/?export=xlsx")

    assert text in workbook(excel)["resources"][1]
    sheet = zipfile.ZipFile(io.BytesIO(excel.content)).read("xl/worksheets/sheet1.xml")
    assert not re.search(rb"<f[ >]|<hyperlink", sheet)
    cells = list(csv.reader(io.StringIO(browser.get("/resources/?export=csv").text)))[1]
    assert (f"'{text}" if text[0] in "=@-+" else text) in cells


def test_a_calendar_has_its_users_outages_until_its_key_is_revoked(cast):
    typed = "Leak; east, side\r\nEND:VEVENT\rBEGIN:VEVENT\u2028SUMMARY:Planted"
    cast.file("2024-07-01", None, description=typed)
    cast.request()
    cast.file(on="RIVAL_B")
    page = cast.browser("owner").post("/account/", {"name": "Calendar", "scope": "calendar"})
    url = page.context["calendar_url"]

    forced, waiting = Calendar.from_ical(Client().get(url).content).events

    assert (forced["summary"], forced.end) == ("A: 100 MW, forced", pt("2024-07-03"))
    assert forced["description"].endswith("side\nEND:VEVENT\nBEGIN:VEVENT\nSUMMARY:Planted")
    assert (waiting["status"], waiting.start) == ("TENTATIVE", pt("2024-07-15"))
    assert len(Calendar.from_ical(Client().get(f"{url}?kind=forced").content).events) == 1
    revoke_token(actor=cast.owner, now=NOW, token=Token.objects.get())
    assert Client().get(url).status_code == 404


def test_search_finds_what_its_user_may_see(cast):
    own, rivals = cast.file(description="Cracked bearing"), cast.file(on="RIVAL_B")
    run = cast.settle()

    def found(who, text):
        return [
            e["title"] for e in cast.api(who).get("/api/v1/search/", {"q": text}).json()["results"]
        ]

    assert found("owner", "bearing cracked") == found("owner", f"outage {own.pk}") == [str(own)]
    assert found("owner", "july 2024")[:2] == [str(run), "The fleet in July 2024"]
    assert found("owner", "timeline") == ["Timeline"]
    for text in ("RIVAL_B", f"outage {rivals.pk}", "RIVAL_8", "outsider"):
        assert found("owner", text) == []
        assert found("admin", text)
    assert own.get_absolute_url() in cast.browser("owner").get("/search/?q=bearing").text


def test_a_saved_filter_shows_above_its_list_for_its_user_alone(cast):
    cast.file()
    browser = cast.browser("owner")
    link = re.search(r'href="([^"]*)">Save this', browser.get("/outages/?kind=forced&page=1").text)
    url = browser.get(link[1]).context["form"].initial["url"]

    page = browser.post(link[1], {"name": "Trips", "url": url}, follow=True)

    assert '<a href="/outages/?kind=forced" aria-current="page">Trips</a>' in page.text
    assert "Trips" not in cast.browser("colleague").get("/outages/").text


@pytest.mark.parametrize(
    "url", ["//other.invalid/?a=1", "javascript:x?a=1", "/api/v1/outages/?q=1", "/outages/"]
)
def test_only_a_filtered_page_of_this_site_can_be_saved(cast, url):
    with pytest.raises(RuleBroken):
        save_filter(actor=cast.owner, now=NOW, name="Mine", url=url)


def test_a_calendar_keeps_backslashes_and_tabs(cast):
    cast.file(description="See C:\\Notes\\new\tnow; 5\u00a0MW\x07")
    text = cast.api("owner").get("/api/v1/outages/calendar/").content.replace(b"\r\n ", b"")
    assert "See C:\\\\Notes\\\\new\tnow\\; 5\u00a0MW\r\n" in text.decode()
