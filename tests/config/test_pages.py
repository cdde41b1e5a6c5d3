import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from config.desk.home.worklists import worklist
from outages.requests.models import Outage
from outages.tariff.months import Month
from settlement.acquired.services import file_affidavit
from settlement.disputes.services import file_dispute
from tests.settlement.test_acquired import FACTS
from tests.support import planning
from tests.support.cast import NOW, pt
from tests.support.settling import issue

LISTS = [
    "/outages/",
    "/substitutions/",
    "/settlement/",
    "/resources/",
    "/audit/",
    "/users/",
    "/reviews/",
    "/substitutions/board/",
    "/substitutions/pre-qualified/",
    "/ratings/nqc/",
    "/ratings/rmr/",
    "/ratings/import-allocations/",
    "/requirements/",
    "/organisations/",
    "/settlement/disputes/",
    "/settlement/acquired/",
    "/settlement/load-shares/",
    "/plans/filed/",
    "/plans/deficiencies/",
    "/backstop/",
    "/backstop/cases/",
    "/backstop/reports/",
]


API_LISTS = ["outages", "substitutions", "changes", "queue", "explanations", "reviews"]
API_LISTS += ["offers", "prequalifications", "ratings", "nqc", "disputes", "acquired-resources"]
API_LISTS += ["plans", "deficiencies", "backstop-cases", "designations"]


def add_work(cast, numbers):
    for number in numbers:
        code = f"U{number}"
        cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\n{code},{code},OWN,gas,10")
        cast.plans(f"{code},2024-07-01,2024-07-31,10,0,LSE1")
        cast.cover(cast.file(on=code, mw=10, discovered_at=pt("2024-06-30")), C=10)
        cast.request(on=code, mw=10)
        approved = cast.accept(cast.request("2024-07-20", "2024-07-21", on=code, mw=1), reason="OK")
        cast.change(approved, mw=2)
        cast.file("2024-07-25", "2024-07-26", mw=40)
        cast.offer("D", 1, start=f"2024-07-1{number}", end=f"2024-07-1{number + 1}", by=cast.owner)
        cast.prequalify("A", code, approve=number % 2)
        cast.load("nqc", f"resource_id,month,nqc_mw\n{code},2024-07,10")
        cast.load("rmr", f"resource_id,start_date,end_date,mw\n{code},2025-01-01,2025-01-31,1")
        cast.load("import_allocations", f"sc,scheduling_point,month,mw\nOWN,{code},2024-07,1")
        cast.require(str(Month(2024, 7) + number), 100)
        cast.load("load_shares", f"year,lse,load_mwh\n2024,L{number},1")
        file_affidavit(actor=cast.owner, now=NOW, resource=cast.resource(code), **FACTS)
        cast.load("lse_scs", f"lse,sc\nL{number},OWN")
        planning.share(cast, f"L{number}", 1)
        planning.file(cast, lse=f"L{number}")
        planning.designate(cast, planning.event(cast, 1), "D")
    planning.evaluate(cast)
    run = issue(cast, cast.settle())
    for line in run.lines.filter(sc__code="OWN"):
        file_dispute(actor=cast.owner, now=NOW, line=line, grounds="Why.")
    return cast.settle()


def test_query_counts_do_not_grow_with_rows(cast):
    def counts(run):
        forced = Outage.objects.filter(kind="forced").earliest("pk")
        visits = [
            (cast.browser("admin"), url)
            for url in (*LISTS, "/queue/", "/timeline/", "/ratings/", run.get_absolute_url())
        ]
        visits += [(cast.browser(who), "/") for who in ("owner", "coordinator", "settlement")]
        visits += [(cast.api("admin"), f"/api/v1/{url}/") for url in API_LISTS]
        visits += [
            (cast.browser("owner"), url)
            for url in ("/inbox/", "/substitutions/", f"/outages/{forced.pk}/cover/find/")
        ]
        found = []
        for client, url in visits:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found.append(len(queries))
        browser, typed = cast.browser("owner"), {"resource": "A", "curtailment_mw": 5}
        typed |= {"kind": "forced", "nature_of_work": "PLANT_TROUBLE", "start": "2024-07-08"}
        with CaptureQueriesContext(connection) as queries:
            assert "$" in browser.post("/outages/preview/", typed | {"end": "2024-07-30"}).text
        return [*found, len(queries)]

    assert counts(add_work(cast, range(2))) == counts(add_work(cast, range(2, 7)))


def test_every_list_sorts_by_each_column_and_exports(cast):
    run, browser = add_work(cast, range(2)), cast.browser("auditor")
    for url in (*LISTS, run.get_absolute_url()):
        page = browser.get(url)
        sorts = re.findall(r'href="(\?sort=[^"]+)"', page.text)
        assert sorts
        assert {browser.get(url + sort).status_code for sort in sorts} == {200}
        exported = browser.get(url + "?export=csv").text
        assert len(exported.splitlines()) == 1 + page.context["table"].paginator.count
        assert "<" not in exported


@pytest.mark.parametrize(
    "query", ["page=999", "page=x", "sort=nothing", "first_day=soon", "q=%00", "per_page=0"]
)
def test_a_mistyped_address_still_gives_a_page(cast, query):
    cast.file()
    assert cast.browser("owner").get(f"/outages/?{query}").status_code == 200


def test_a_home_page_puts_the_soonest_deadline_first(cast):
    cast.request("2024-07-20", "2024-07-21")
    cast.cover(cast.file(), "2024-07-10")
    cast.request("2024-07-09", "2024-07-10", on="RIVAL_B")
    days = [item.due_at and item.due_at.day for item in worklist(cast.coordinator, NOW)]
    assert days == [9, 10, 20, None, None]  # Two months' requirements have no deadline.
