"""The cover and cost of a list of outages.

July 2024 has 22 workdays at $4,404 a MW-month, so A's charge is $20,018.18 for each day by which
it falls short of 94.5% of the days that it owes.
"""

import csv
import re
from datetime import date

from django.db import connection
from django.test.utils import CaptureQueriesContext

from outages.fleet.services import update_resource
from outages.platform.accounts.models import Organisation
from outages.requests.models import Outage
from outages.requests.pages import cover_and_cost
from tests.support.cast import NOW
from tests.support.settling import register, sell


def address(*outages):
    return f"/outages/costs/?id={','.join(str(each.pk) for each in outages)}"


def costs(cast, *outages, who="owner"):
    rows = cast.api(who).get(f"/api/v1{address(*outages)}").json()["results"]
    return [(each["cover"], each["cost_usd"], *["partial"] * each["is_partial"]) for each in rows]


def test_the_cover_and_the_cost_follow_a_request(cast):
    outage = cast.file()
    assert costs(cast, outage) == [("none", "75868.91")]  # 20.79 days less 17.
    asked = cast.cover(outage)
    assert costs(cast, outage) == [("asked_for", "75868.91")]
    cast.approve(asked)
    assert costs(cast, outage) == [("part", "19117.36")]  # 94.5% of 19 days, less 17.
    assert cast.lines()["A"][2] == "19117.36"
    cast.approve(cast.cover(outage, "2024-07-08", "2024-07-10"))
    assert costs(cast, outage) == [("full", "0.00")]


def test_each_outage_costs_what_it_adds_to_the_others(cast):
    cast.report("7,A,FORCED,PLANT_TROUBLE,2024-07-02,2024-07-03,100")
    loaded, filed = Outage.objects.get(), cast.file("2024-07-08", "2024-07-10")
    # Three days are 1.79 short. Without one, 0.79 are left, and without two, none.
    assert costs(cast, loaded, filed) == [("none", "20018.19"), ("none", "35832.55")]


def test_what_takes_no_ra_that_counts_needs_no_cover(cast):
    register(cast, "SUN", "solar")
    sell(cast, "SUN", 50)
    excused = cast.file(nature_of_work="TRANSMISSION_INDUCED")
    outages = excused, cast.file(on="C"), cast.file(on="SUN"), cast.request(draft=True)
    assert costs(cast, *outages) == [("none_needed", "0.00")] * 3 + [(None, None)]


def test_flexible_ra_counts_too(cast):
    sell(cast, "C", 40, 40)
    outage = cast.file(on="C")
    cast.approve(cast.cover(outage, "2024-07-08", D=40))
    # Category 1 is owed on all 31 days: 40 MW at (94.5% - 26/31) of $4,404.
    assert costs(cast, outage) == [("part", "18724.10")]


def test_an_sc_sees_no_dollars_of_another_scs_line(cast):
    outage, rivals = cast.file("2024-07-29", "2024-08-10"), cast.file(on="RIVAL_B")
    sale = {
        "changes": {"sc": Organisation.objects.get(code="RIVAL")},
        "effective_date": date(2024, 8, 1),
    }
    update_resource(actor=cast.admin, now=NOW, resource=cast.resource("A"), **sale)
    assert costs(cast, outage, rivals) == [("none", "35832.55", "partial")]
    # August has 22 workdays too, and 7 are lost.
    assert costs(cast, outage, who="outsider") == [("none", "115905.27", "partial")]
    assert costs(cast, outage, who="auditor") == [("none", "151737.82")]


def test_months_that_are_far_ahead_or_under_scp_are_left_out(cast):
    outage = cast.file("2024-08-31", None)
    sell(cast, "A", 100, month="2024-10")
    assert costs(cast, outage) == [("none", "416178.00")]  # 94.5% of October.
    sell(cast, "A", 100, month="2024-11")
    assert costs(cast, outage) == [("none", "416178.00", "partial")]
    cast.set_value("rule_set", "scp", "2024-08-01")
    assert costs(cast, outage) == [("none", None, "partial")]


def test_a_list_fills_its_cells_in_and_exports_them(cast, monkeypatch):
    outage, browser = cast.file(), cast.browser("owner")
    for url in ("/outages/", outage.resource.get_absolute_url()):
        page = browser.get(url).text
        assert f'hx-get="{address(outage)}"' in page
        assert f'id="cover-{outage.pk}"' in page
    cells = re.sub(r"<[^>]+>", "", browser.get(address(outage)).text)
    assert cells.split() == ["None", "$75,868.91"]

    def exported():
        return next(csv.DictReader(browser.get("/outages/?export=csv").text.splitlines()))

    assert exported().items() >= {"Cover": "None", "Cost (estimate)": "75868.91"}.items()
    monkeypatch.setattr(cover_and_cost, "MOST_EXPORTED", 0)
    assert "Cover" not in exported()


def test_queries_do_not_grow_with_rows(cast):
    def queries(days):
        for day in days:
            start, end = f"2024-07-{day}", f"2024-07-{day + 1}"
            cast.approve(cast.cover(cast.file(start, end), start, end))
            cast.report(f"{day},RIVAL_B,FORCED,PLANT_TROUBLE,{start},{end},10")
        browser, url = cast.browser("auditor"), address(*Outage.objects.all())
        with CaptureQueriesContext(connection) as found:
            assert {browser.get(each).status_code for each in (url, "/timeline/")} == {200}
        return len(found)

    assert queries([10]) == queries([15, 17])


def test_bad_numbers_are_refused_with_the_cause(cast):
    api, browser = cast.api("owner"), cast.browser("owner")
    for numbers, cause in (("1,x", "between commas"), (str([*range(101)])[1:-1], "at most 100")):
        url = f"/outages/costs/?id={numbers.replace(' ', '')}"
        for answer in (api.get(f"/api/v1{url}"), browser.get(url)):
            assert (answer.status_code, cause in answer.text) == (400, True)
