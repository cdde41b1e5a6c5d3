import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from config.home.worklists import worklist
from tests.support.cast import NOW

LISTS = [
    "/outages/",
    "/substitutions/",
    "/settlement/",
    "/resources/",
    "/audit/",
    "/users/",
    "/organisations/",
]


def add_work(cast, numbers):
    for number in numbers:
        code = f"U{number}"
        cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\n{code},{code},OWN,gas,10")
        cast.plans(f"{code},2024-07-01,2024-07-31,10,0,LSE1")
        cast.cover(cast.file(on=code, mw=10), C=10)
        cast.request(on=code, mw=10)
    return cast.settle()


def test_query_counts_do_not_grow_with_rows(cast):
    def counts(run):
        visits = [
            (cast.browser("admin"), url) for url in (*LISTS, "/queue/", run.get_absolute_url())
        ]
        visits += [(cast.browser(who), "/") for who in ("owner", "coordinator", "settlement")]
        visits += [(cast.api("admin"), f"/api/v1/{url}/") for url in ("outages", "substitutions")]
        found = []
        for client, url in visits:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found.append(len(queries))
        return found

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
    assert [item.due_at.day for item in worklist(cast.coordinator, NOW)] == [9, 10, 20]
