"""Every route against every role. A new route fails here until it is given a rule."""

import re

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse

from outages.platform.web.exports import XLSX
from settlement.disputes.services import file_dispute
from tests.config.routes import PUBLIC, QUERIES, RULES
from tests.config.rows import OPERATORS_AMOUNTS
from tests.support.cast import NOW, ROLES
from tests.support.database import everything
from tests.support.pages import workbook
from tests.support.settling import bid, issue


def url_of(name, records):
    record = RULES[name][0]
    found = records[record] if record else ()
    return reverse(name, args=found if isinstance(found, tuple) else [found])


def clients(cast, who):
    """Gives the one for a route."""
    api, browser = cast.api(who), cast.browser(who)
    return lambda name: api if name.startswith("api:") else browser


def test_every_route_has_a_rule():
    resolver = get_resolver()
    pages, api = resolver.reverse_dict, resolver.namespace_dict["api"][1].reverse_dict
    names = {name for name in pages if isinstance(name, str)}
    names |= {f"api:{name}" for name in api if isinstance(name, str)}
    assert names == set(RULES) | PUBLIC


def test_nothing_is_served_without_signing_in(records):
    for name in RULES:
        for method in ("get", "post"):
            answer = getattr(Client(), method)(url_of(name, records))
            assert answer.status_code == 401 or answer.url.startswith("/sign-in/"), name


@pytest.mark.parametrize("who", [*ROLES, "regulator"])
def test_who_may_read(cast, records, who):
    client_for = clients(cast, who)
    for name, (_, readers, _) in RULES.items():
        own = "RIVAL_B" if who == "outsider" else "A"
        query = f"{QUERIES[name].format(**records)}&resource={own}" if name in QUERIES else ""
        status = client_for(name).get(url_of(name, records) + query).status_code
        expected = (405,) if readers is None else (200, 302) if who in readers else (403, 404)
        if who == "regulator" and readers is None:
            expected = (403, 405)
        assert status in expected, name


@pytest.mark.parametrize("who", [*ROLES, "regulator"])
def test_who_may_write(cast, records, who):
    client_for = clients(cast, who)
    before = everything()
    for name, (_, _, writers) in RULES.items():
        for method, allowed in writers.items():
            send = getattr(client_for(name), method)
            with transaction.atomic():
                status = send(
                    url_of(name, records), {"action": "approve", "reason": "Why."}
                ).status_code
                assert (status not in (403, 404)) == (who in allowed), name
                transaction.set_rollback(who in allowed)
    assert everything() == before  # No refused request changed anything.


def test_a_rivals_record_is_404_and_an_action_outside_the_role_is_403(cast, records):
    url = url_of("api:outages-approve", records)
    assert [cast.api(who).post(url).status_code for who in ("outsider", "owner", "auditor")] == [
        404,
        403,
        403,
    ]


def readable(answer):
    return str(workbook(answer)) if answer["Content-Type"] == XLSX else answer.text


def is_sampled(link):
    """Links to other months, days and hours never end. The story's months and one day will do."""
    months, days = re.findall(r"month=([^&]+)", link), re.findall(r"(?:day|hour)=([^&]*)", link)
    return all(re.match("2024-0[6-9]", each) for each in months) and all(
        re.match("8$|2024-07-08(T18|$)", each) for each in days
    )


def test_nothing_that_an_sc_can_open_or_export_mentions_a_rival(cast, clock):
    cast.request(on="RIVAL_B")
    cast.file(on="RIVAL_B", mw=123)
    forced, waiting = cast.file(), cast.request()
    cast.cover(forced)
    cast.require("2024-07", 100)
    for code, by in (("RIVAL_B", cast.outsider), ("A", cast.owner)):
        approved = cast.accept(cast.request("2024-07-20", "2024-07-21", on=code, mw=1), reason="OK")
        cast.change(approved, end="2024-07-23", by=by)
    for code in ("A", "RIVAL_B"):
        bid(cast, "DA", 0, on=code, days=["2024-07-01"])
    first = issue(cast, cast.settle())
    for line, by in zip(first.lines.order_by("pk"), (cast.owner, cast.outsider), strict=True):
        file_dispute(actor=by, now=NOW, line=line, grounds=f"{line.resource} was available.")
        cast.file("2024-07-29", "2024-07-30", on=line.resource.code)
    cast.load("operator_amounts", OPERATORS_AMOUNTS)
    run = issue(cast, cast.settle())
    pool, rival_line = run.pools.get(), run.lines.get(resource__code="RIVAL_B")
    secrets = ["RIVAL", "Rival", "outsider"]
    for amount in (pool.charges_usd, pool.closing_usd, rival_line.charge_usd):
        secrets += [f"{amount:,}", str(amount)]
    assert all(
        each in cast.browser("auditor").get(run.get_absolute_url()).text for each in secrets[3::2]
    )

    browser, api = cast.browser("owner"), cast.api("owner")
    waiting_pages, seen = ["/", "/organisations/"], {}
    while waiting_pages:
        url = waiting_pages.pop()
        if url not in seen:
            answer = browser.get(url)
            assert answer.status_code == 200, url
            seen[url] = readable(answer)
            links = re.findall(r'<a [^>]*?href="([/?][^"#]*)', seen[url])
            path = url.partition("?")[0]
            waiting_pages += [
                (path + link if link[0] == "?" else link).replace("&amp;", "&")
                for link in links
                if not re.search(r"sort=|/api/|/filters/new/", link) and is_sampled(link)
            ]
    for name, (record, readers, _) in RULES.items():
        if (
            name.startswith("api:")
            and record in (None, "run", "request")
            and "owner" in (readers or ())
        ):
            url = url_of(name, {"run": run.pk, "request": waiting.pk})
            seen[url] = readable(api.get(url))

    assert {
        "/outages/?export=csv",
        "/timeline/",
        "/charges/",
        "/fleet/?hour=2024-07-08T18%3A00%3A00-07%3A00",
        f"/settlement/{run.pk}/differences/",
        f"/settlement/{run.pk}/statement/?export=xlsx",
        f"/outages/{forced.pk}/cover/find/",
        "/inbox/",
        "/outages/new/",
        f"/outages/{forced.pk}/cover/",
    } <= set(seen)
    assert [(url, word) for url, text in seen.items() for word in secrets if word in text] == []
