"""What holds on every page: words in place of codes, one figure to a label, and a way there."""

import re
from decimal import Decimal

import pytest
from django.urls import reverse

from config.desk.search.pages import pages_for
from outages.platform.accounts.models import Organisation
from outages.platform.units import usd_text
from outages.requests.services.announcements import summary
from settlement.statements.models import Run
from settlement.statements.pages.charts import band
from tests.config.routes import QUERIES, RULES
from tests.config.test_access import url_of
from tests.support.cast import ROLES, pt
from tests.support.pages import as_sent, plots_of, text_of

CODES = re.compile(
    r"\b[a-z]+(?:_[a-z]+)+\b(?!\.\w)"  # decided_at, but not a file's name
    r"|\b(?:PLANT|UNIT|AMBIENT|TRANSMISSION)_[A-Z_]+"
    r"|\braaim-\d+"
    r"|\b\d{4}-(?:0\d|1[0-2])\b"
    r"|\b\d+\.0000\b"
    r"|\b(?:Jan|Feb|Aug|Sept?|Oct|Nov|Dec)\. \d"
    r"|\b(?:March|April|May|June|July) \d\d?, \d|\b[ap]\.m\."
)
PAGES = {name: rule for name, rule in RULES.items() if not name.startswith("api:") and rule[1]}


def every_page(cast, records):
    """Each as an SC sees it and as staff do."""
    browsers = {who: cast.browser(who) for who in ROLES}
    for name, (_, readers, _) in PAGES.items():
        staff = [who for who in ROLES[2:] if who in readers]
        for who in ["owner"] * ("owner" in readers) + staff[:1]:
            page = browsers[who].get(
                url_of(name, records) + QUERIES.get(name, "").format(**records)
            )
            if page.status_code == 200 and page["Content-Type"].startswith("text/html"):
                yield name, page


def test_no_page_shows_a_code(cast, records):
    found = {
        (name, code.string[max(code.start() - 25, 0) : code.end() + 15])
        for name, page in every_page(cast, records)
        for code in CODES.finditer(text_of(page.text))
    }
    assert not found, "\n".join(map(str, sorted(found)))


@pytest.mark.parametrize("who", ROLES)
def test_the_sidebar_has_at_most_seven_groups(cast, who):
    menu = re.search(
        r'<nav aria-label="Main">.*?</nav>', cast.browser(who).get("/").text, re.DOTALL
    )
    assert 3 <= menu[0].count("<summary><svg") == menu[0].count("<details") <= 7


@pytest.mark.parametrize("who", ROLES[1:])
def test_search_finds_every_page_that_needs_no_record(cast, who):
    browser, known = (
        cast.browser(who),
        {name: title for title, name in pages_for(getattr(cast, who))},
    )
    drawn = {
        name
        for name, (record, readers, _) in PAGES.items()
        if not record and who in readers and "<h1" in browser.get(reverse(name)).text
    }
    assert drawn - set(known) == {"search", "filter-new", "outage-costs", "totp-code", "totp-off"}
    for name, title in known.items():
        assert who in RULES.get(name, (None, ROLES))[1], name
        results = browser.get("/search/", {"q": title}, follow=True)
        main = results.text.partition("<main")[2]
        assert f'href="{reverse(name)}"' in main or results.request["PATH_INFO"] == reverse(name)


@pytest.mark.parametrize("who", ["owner", "settlement"])
def test_charges_are_one_figure_on_every_page_though_the_month_has_backstop(cast, records, who):
    run, browser = Run.objects.get(pk=records["run"]), cast.browser(who)
    lines = run.lines.filter(sc__code="OWN") if who == "owner" else run.lines.all()
    charges = sum(each.charge_usd for each in lines)
    backstop = sum(each.net_usd for each in run.backstoplines.exclude(lse=None))
    assert min(charges, backstop) > 0

    for path in (
        *(["/", reverse("yearly-report")] if who == "settlement" else []),
        reverse("run-list"),
        run.get_absolute_url(),
        "/charges/?month=2024-07",
    ):
        text = text_of(browser.get(path).text)
        assert usd_text(charges) in text, path
        assert f"Charges {usd_text(charges + backstop)}" not in text, path


def test_mw_out_are_one_figure_on_every_page(cast):
    cast.report(
        "1,A,FORCED,PLANT_TROUBLE,2024-07-01,2024-07-02,100",
        "1,A,FORCED,PLANT_TROUBLE,2024-07-02,2024-07-04,31",
    )
    browser, api = cast.browser("coordinator"), cast.api("coordinator")
    day = "first_day=2024-07-03&last_day=2024-07-03"

    def exported(path, column):
        return Decimal(browser.get(f"{path}&export=csv").text.splitlines()[1].split(",")[column])

    def charted(path):
        hours = plots_of(browser.get(path).text)[0]
        return {Decimal(each["Gas"]) for hour, each in hours.items() if hour.startswith("3 Jul")}

    at = api.get("/api/v1/fleet-outages/?at=2024-07-03T12:00-07:00").json()["results"][0]
    figures = [
        Decimal(at["out_mw"]),
        browser.get(f"/fleet/?{day}").context["mean_mw"]["out"],
        browser.get(f"/outages/?{day}").context["table"].data[0].most_mw,
        exported(f"/outages/?{day}", -2),
        exported(f"/fleet/?{day}", -2),
        *charted("/"),
        *charted("/fleet/"),
    ]
    assert figures == [31] * 7


def test_ra_out_is_one_figure_on_every_page(cast):
    """C has sold 60 of its 100 MW, so the first 40 MW that it loses are not RA."""
    cast.plans("C,2024-07-01,2024-07-31,60,0,LSE1")
    outage = cast.file("2024-07-01", "2024-08-01", on="C", mw=71)
    browser, api = cast.browser("coordinator"), cast.api("coordinator")

    for path in ("/", "/fleet/", "/fleet/?hour=2024-07-09T17:00", "/fleet/?by=cause&sc=OWN"):
        assert "RA out 31.0 MW" in text_of(browser.get(path).text), path
    assert "RA taken away Up to 31 MW" in text_of(browser.get(outage.get_absolute_url()).text)
    for route in ("", "groups/", "hours/", "shares/"):
        first = api.get(f"/api/v1/fleet-outages/{route}").json()["results"][0]
        assert Decimal(first["ra_out_mw"]) == 31, route


def test_a_lines_figures_are_the_same_on_every_page(cast, clock):
    """The rulebook's example: A is 77.2727% available, and pays for B's incentive."""
    cast.file()
    clock.move_to(pt("2024-08-05"))
    run, browser = cast.settle(), cast.browser("settlement")
    month = [run.get_absolute_url(), reverse("run-statement", args=[run.pk])]

    for code, shown in (("A", ("77.27", "$75,868.91")), ("RIVAL_B", ("100", "$39,636.00"))):
        own = run.lines.get(resource__code=code), cast.resource(code)
        for path in (*month, *(each.get_absolute_url() for each in own)):
            text = text_of(browser.get(path).text)
            assert [each for each in shown if each not in text] == [], path
    for path in ("/", reverse("run-list"), reverse("yearly-report"), *month):
        assert "\N{MINUS SIGN}$39,636.00" in text_of(browser.get(path).text), path


def test_a_change_has_one_deadline(cast):
    approved = cast.accept(cast.request("2024-07-20", "2024-07-21"))
    change = cast.change(approved, start="2024-07-24", end="2024-07-26")
    browser = cast.browser("coordinator")
    (item,) = browser.get("/queue/").context["page"]
    page = text_of(browser.get(change.get_absolute_url()).text)
    assert item.decide_by_at == pt("2024-07-20")
    assert re.findall(r"(?:Decide by|before it starts, on) (\d+ \w+)", page) == ["20 Jul"]


def test_the_yearly_report_opens_on_the_latest_year_that_was_settled(cast, clock):
    cast.settle()
    clock.move_to(pt("2026-03-02"))
    assert cast.browser("auditor").get(reverse("yearly-report")).context["report"].year == 2024


def test_a_lists_totals_follow_its_filters(cast):
    cast.file()
    cast.file(on="RIVAL_B")
    url, browser = cast.settle().get_absolute_url(), cast.browser("auditor")
    foot = re.search("<tfoot>.*</tfoot>", browser.get(f"{url}?sc=OWN").text, re.DOTALL)[0]
    assert re.findall(r"\$[\d,.]+", foot) == ["$75,868.91"]


def test_the_coordinators_home_has_thirty_days_of_headroom(cast):
    cast.require("2024-07", 250)
    cast.file(mw=20)
    _, headroom = plots_of(cast.browser("coordinator").get("/").text)
    days = [each["Headroom"] for each in headroom.values()]
    assert days == ["50.0"] * 7 + ["30.0"] * 5 + ["50.0"] * 18


@pytest.mark.parametrize(
    ("query", "arrow"),
    [("", "descending"), ("sort=start_at", "ascending"), ("sort=-start_at", "descending")],
)
def test_the_sort_arrow_matches_the_order(cast, query, arrow):
    filed = [cast.file(), cast.file("2024-07-22", "2024-07-23")]
    page = cast.browser("owner").get(f"/outages/?{query}")
    assert re.findall(r'aria-sort="(\w+)"', page.text) == [arrow]
    assert page.context["table"].outages == (filed if arrow == "ascending" else filed[::-1])


def test_the_gauge_tells_every_availability_apart(cast):
    pool = cast.settle().pools.get(product="generic")
    drawn = (band(Decimal(percent), pool) for percent in (0, 40, 80, 90, 94.5, 100))
    places = [float(re.search(r'cx="([\d.]+)%', each)[1]) for each in drawn]
    assert places == sorted(set(places))


def test_a_new_organisation_leads_on_to_its_users_and_resources(cast):
    browser = cast.browser("admin")
    page = browser.post(
        reverse("organisation-new"), {"kind": "sc", "code": "NEW", "name": "New"}, follow=True
    )
    pk = str(Organisation.objects.get(code="NEW").pk)
    for title, field in (("Add a user", "organisation"), ("Add a resource", "sc")):
        url = re.search(f'href="([^"]*)">{title}', page.text)[1].replace("&amp;", "&")
        assert as_sent(browser.get(url), None)[field] == [pk]


def test_a_loaded_supply_plan_counts_as_filed(cast):
    def told(month):
        return text_of(cast.browser("owner").get(reverse("showing", args=[month])).text)

    assert "OWN Supply plan Filed Loaded from a file" in told("2024-08")
    assert "OWN Supply plan Not filed" in told("2024-09")
    listed = text_of(cast.browser("owner").get(reverse("plan-list")).text)
    assert "were loaded from files. They count as filed" in listed


def test_a_peak_is_not_given_as_the_whole_outages_mw(cast):
    stepped, level = cast.file(mw=30, steps={"2024-07-10": 80}), cast.file(on="C", mw=30)
    browser = cast.browser("owner")

    def lead(outage):
        return text_of(browser.get(reverse("cover-find", args=[outage.pk])).text)

    assert "Up to 80 MW out from 8 Jul" in lead(stepped)
    assert "for C 30 MW out from 8 Jul" in lead(level)
    assert summary(stepped).startswith("Forced, up to 80 MW, 8 Jul")
    assert summary(level).startswith("Forced, 30 MW, 8 Jul")


def test_the_trail_says_what_a_bare_name_is(cast):
    trail = text_of(cast.browser("auditor").get(reverse("entry-list")).text)
    assert "Created Resource RIVAL_B" in trail
    assert "Created Organisation OWN" in trail
