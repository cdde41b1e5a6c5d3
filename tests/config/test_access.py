"""Every route against every role. A new route fails here until it is given a rule."""

import re

import pytest
from django.core.files.base import ContentFile
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse

from outages.discussion.services import attach
from outages.fleet.services import grant_exemption
from outages.platform.accounts.models import Token
from outages.ratings.registers import REGISTERS
from tests.support.cast import NOW, ROLES, pt
from tests.support.database import everything

ALL = set(ROLES)
STAFF = ALL - {"owner", "outsider"}
OWNER_AND_STAFF = ALL - {"outsider"}
SCS, OVERSEERS, ADMIN, OWNER = {"owner", "outsider"}, {"auditor", "admin"}, {"admin"}, {"owner"}
COORDINATOR, SETTLEMENT = {"coordinator"}, {"settlement"}
PARTIES, REVIEWERS, KEEPERS = OWNER | COORDINATOR, COORDINATOR | OVERSEERS, COORDINATOR | ADMIN
PUBLIC = {"healthz", "sign-in", "demo-sign-in", "sign-out"}

# Route -> (its record, which belongs to the owner; who may GET; {another method: who may}).
RULES = {
    "home": (None, ALL, {}),
    "queue": (None, STAFF, {"post": COORDINATOR}),
    "timeline": (None, ALL, {}),
    "inbox": (None, ALL, {}),
    "inbox-read": (None, None, {"post": ALL}),
    "inbox-mail": (None, None, {"post": ALL}),
    "notice-open": ("notice", None, {"post": OWNER}),
    "outage-edit": ("request", OWNER, {"post": OWNER}),
    "outage-edit-preview": ("request", None, {"post": OWNER}),
    "outage-times": ("forced", PARTIES, {"post": PARTIES}),
    "outage-explain": ("forced", OWNER, {"post": OWNER}),
    "outage-review": ("forced", REVIEWERS, {"post": COORDINATOR}),
    "change-detail": ("change", OWNER_AND_STAFF, {"post": COORDINATOR}),
    "remark-new": ("request", PARTIES, {"post": PARTIES}),
    "attachment-download": ("attachment", OWNER_AND_STAFF, {}),
    "attachment-withdraw": ("attachment", None, {"post": OWNER}),
    "review-list": (None, REVIEWERS, {}),
    "review-detail": ("review", REVIEWERS, {}),
    "requirement-list": (None, STAFF, {}),
    "requirement-new": (None, KEEPERS, {"post": KEEPERS}),
    "requirement-detail": ("requirement", STAFF, {"post": KEEPERS}),
    "requirement-remove": ("requirement", None, {"post": KEEPERS}),
    "account": (None, ALL, {"post": ALL}),
    "own-password": (None, ALL, {"post": ALL}),
    "token-revoke": ("token", None, {"post": OWNER | ADMIN}),
    "user-list": (None, OVERSEERS, {}),
    "user-new": (None, ADMIN, {"post": ADMIN}),
    "user-detail": ("user", OVERSEERS, {}),
    "user-edit": ("user", ADMIN, {"post": ADMIN}),
    "user-password": ("user", ADMIN, {"post": ADMIN}),
    "organisation-list": (None, ALL, {}),
    "organisation-new": (None, ADMIN, {"post": ADMIN}),
    "organisation-detail": ("sc", OWNER_AND_STAFF, {}),
    "organisation-edit": ("sc", ADMIN, {"post": ADMIN}),
    "entry-list": (None, OVERSEERS, {}),
    "entry-detail": ("entry", OVERSEERS, {}),
    "audit-verify": (None, OVERSEERS, {}),
    "parameter-list": (None, ALL, {}),
    "parameter-detail": ("parameter", ALL, {"post": ADMIN}),
    "resource-list": (None, ALL, {}),
    "resource-new": (None, ADMIN, {"post": ADMIN}),
    "resource-detail": ("resource", OWNER_AND_STAFF, {}),
    "resource-edit": ("resource", ADMIN, {"post": ADMIN}),
    "exemption-new": ("resource", ADMIN, {"post": ADMIN}),
    "exemption-remove": ("exemption", None, {"post": ADMIN}),
    "outage-list": (None, ALL, {}),
    "outage-new": (None, SCS, {"post": SCS}),
    "outage-preview": (None, None, {"post": SCS}),
    "outage-detail": ("request", OWNER_AND_STAFF, {"post": COORDINATOR}),
    "substitution-list": (None, ALL, {}),
    "substitution-detail": ("substitution", OWNER_AND_STAFF, {"post": COORDINATOR}),
    "substitution-new": ("forced", OWNER, {"post": OWNER}),
    "substitution-preview": ("forced", None, {"post": OWNER}),
    "substitution-release": ("substitution", None, {"post": OWNER}),
    "cover-find": ("forced", OWNER, {"post": OWNER}),
    "best-window": (None, SCS, {}),
    "offer-list": (None, ALL, {}),
    "offer-new": (None, SCS, {"post": SCS}),
    "offer-detail": ("offer", ALL, {}),
    "offer-withdraw": ("offer", None, {"post": OWNER}),
    "prequalification-list": (None, ALL, {}),
    "prequalification-new": (None, SCS, {"post": SCS}),
    "prequalification-detail": ("pair", OWNER_AND_STAFF, {"post": COORDINATOR}),
    "ratings": (None, ALL, {}),
    "api:ratings-list": (None, ALL, {}),
    "api:outages-find-cover": ("forced", OWNER, {}),
    "api:outages-best-window": (None, SCS, {}),
    "api:offers-list": (None, ALL, {"post": SCS}),
    "api:offers-detail": ("offer", ALL, {}),
    "api:offers-history": ("offer", OWNER_AND_STAFF, {}),
    "api:offers-withdraw": ("offer", None, {"post": OWNER}),
    "api:prequalifications-list": (None, ALL, {"post": SCS}),
    "api:prequalifications-published": (None, ALL, {}),
    "api:prequalifications-detail": ("pair", OWNER_AND_STAFF, {}),
    "api:prequalifications-history": ("pair", OWNER_AND_STAFF, {}),
    "api:prequalifications-checks": ("pair", OWNER_AND_STAFF, {}),
    "api:prequalifications-approve": ("pair", None, {"post": COORDINATOR}),
    "api:prequalifications-deny": ("pair", None, {"post": COORDINATOR}),
    "api:prequalifications-revoke": ("pair", None, {"post": COORDINATOR}),
    "api:prequalifications-withdraw": ("pair", None, {"post": OWNER}),
    "api:substitutions-confirm": ("asked_of_owner", None, {"post": OWNER}),
    "api:substitutions-decline": ("asked_of_owner", None, {"post": OWNER}),
    "api:substitutions-release": ("substitution", None, {"post": OWNER}),
    "api:substitutions-agree-release": ("substitution", None, {"post": OWNER}),
    "api:substitutions-refuse-release": ("substitution", None, {"post": OWNER}),
    "run-list": (None, ALL, {}),
    "run-new": (None, SETTLEMENT, {"post": SETTLEMENT}),
    "run-detail": ("run", ALL, {}),
    "run-progress": ("run", ALL, {}),
    "line-detail": ("line", OWNER_AND_STAFF, {}),
    "api:outages-list": (None, ALL, {"post": SCS}),
    "api:outages-preview": (None, None, {"post": SCS}),
    "api:outages-detail": ("request", OWNER_AND_STAFF, {"patch": OWNER}),
    "api:outages-preview-edit": ("request", None, {"post": OWNER}),
    "api:outages-changes": ("request", None, {"post": OWNER}),
    "api:outages-submit": ("request", None, {"post": OWNER}),
    "api:outages-study": ("request", None, {"post": COORDINATOR}),
    "api:outages-hold": ("request", None, {"post": COORDINATOR}),
    "api:outages-headroom": ("request", STAFF, {}),
    "api:outages-start": ("forced", None, {"post": PARTIES}),
    "api:outages-return": ("forced", None, {"post": PARTIES}),
    "api:outages-comments": ("request", OWNER_AND_STAFF, {"post": PARTIES}),
    "api:outages-attachments": ("request", OWNER_AND_STAFF, {"post": PARTIES}),
    "api:outages-explain": ("forced", None, {"post": OWNER}),
    "api:outages-factors": ("forced", REVIEWERS, {}),
    "api:outages-review": ("forced", None, {"post": COORDINATOR}),
    "api:changes-list": (None, ALL, {}),
    "api:changes-detail": ("change", OWNER_AND_STAFF, {}),
    "api:changes-history": ("change", OWNER_AND_STAFF, {}),
    "api:changes-checks": ("change", OWNER_AND_STAFF, {}),
    "api:changes-headroom": ("change", STAFF, {}),
    "api:changes-study": ("change", None, {"post": COORDINATOR}),
    "api:changes-hold": ("change", None, {"post": COORDINATOR}),
    "api:changes-approve": ("change", None, {"post": COORDINATOR}),
    "api:changes-deny": ("change", None, {"post": COORDINATOR}),
    "api:changes-withdraw": ("change", None, {"post": OWNER}),
    "api:attachments-detail": ("attachment", OWNER_AND_STAFF, {}),
    "api:attachments-content": ("attachment", OWNER_AND_STAFF, {}),
    "api:attachments-withdraw": ("attachment", None, {"post": OWNER}),
    "api:explanations-list": (None, ALL, {}),
    "api:explanations-detail": ("explanation", OWNER_AND_STAFF, {}),
    "api:reviews-list": (None, REVIEWERS, {}),
    "api:reviews-detail": ("review", REVIEWERS, {}),
    "api:reviews-history": ("review", REVIEWERS, {}),
    "api:queue-list": (None, STAFF, {}),
    "api:queue-decide": (None, None, {"post": COORDINATOR}),
    "api:headroom-list": (None, STAFF, {}),
    "api:requirements-list": (None, STAFF, {"post": KEEPERS}),
    "api:requirements-detail": ("requirement", STAFF, {"delete": KEEPERS}),
    "api:requirements-history": ("requirement", STAFF, {}),
    "api:notices-list": (None, ALL, {}),
    "api:notices-detail": ("notice", OWNER, {}),
    "api:notices-read": ("notice", None, {"post": OWNER}),
    "api:notices-read-all": (None, None, {"post": ALL}),
    "api:notices-mail": (None, None, {"post": ALL}),
    "api:outages-history": ("request", OWNER_AND_STAFF, {}),
    "api:outages-segments": ("request", OWNER_AND_STAFF, {}),
    "api:outages-checks": ("request", OWNER_AND_STAFF, {}),
    "api:outages-approve": ("request", None, {"post": COORDINATOR}),
    "api:outages-deny": ("request", None, {"post": COORDINATOR}),
    "api:outages-cancel": ("request", None, {"post": OWNER | COORDINATOR}),
    "api:substitutions-list": (None, ALL, {"post": SCS}),
    "api:substitutions-preview": (None, None, {"post": SCS}),
    "api:substitutions-detail": ("substitution", OWNER_AND_STAFF, {}),
    "api:substitutions-history": ("substitution", OWNER_AND_STAFF, {}),
    "api:substitutions-checks": ("substitution", OWNER_AND_STAFF, {}),
    "api:substitutions-approve": ("substitution", None, {"post": COORDINATOR}),
    "api:substitutions-deny": ("substitution", None, {"post": COORDINATOR}),
    "api:substitutions-withdraw": ("substitution", None, {"post": OWNER}),
    "api:settlement-runs-list": (None, ALL, {"post": SETTLEMENT}),
    "api:settlement-runs-detail": ("run", ALL, {}),
    "api:settlement-runs-lines": ("run", ALL, {}),
    "api:settlement-runs-pools": ("run", STAFF, {}),
    "api:settlement-runs-history": ("run", STAFF, {}),
    "api:settlement-lines-detail": ("line", OWNER_AND_STAFF, {}),
    "api:resources-list": (None, ALL, {"post": ADMIN}),
    "api:resources-detail": ("code", OWNER_AND_STAFF, {"patch": ADMIN}),
    "api:resources-history": ("code", OWNER_AND_STAFF, {}),
    "api:resources-supply-plans": ("code", OWNER_AND_STAFF, {}),
    "api:resources-commitments": ("code", OWNER_AND_STAFF, {}),
    "api:exemptions-list": (None, ALL, {"post": ADMIN}),
    "api:exemptions-detail": ("exemption", OWNER_AND_STAFF, {"delete": ADMIN}),
    "api:market-values-list": (None, ALL, {"post": ADMIN}),
    "api:audit-entries-list": (None, OVERSEERS, {}),
    "api:audit-entries-detail": ("entry", OVERSEERS, {}),
    "api:audit-entries-verify": (None, OVERSEERS, {}),
    "api:users-list": (None, OVERSEERS, {"post": ADMIN}),
    "api:users-me": (None, ALL, {}),
    "api:users-detail": ("user", OVERSEERS, {"patch": ADMIN}),
    "api:users-history": ("user", OVERSEERS, {}),
    "api:users-password": ("user", None, {"post": ADMIN}),
    "api:organisations-list": (None, ALL, {"post": ADMIN}),
    "api:organisations-detail": ("sc", OWNER_AND_STAFF, {"patch": ADMIN}),
    "api:organisations-history": ("sc", OWNER_AND_STAFF, {}),
    "api:tokens-list": (None, ALL, {"post": ALL}),
    "api:tokens-detail": ("token", OWNER | OVERSEERS, {}),
    "api:tokens-revoke": ("token", None, {"post": OWNER | ADMIN}),
}
for each in REGISTERS:
    RULES |= {
        f"{each.name}-list": (None, ALL, {}),
        f"{each.name}-new": (None, ADMIN, {"post": ADMIN}),
        f"{each.name}-detail": (each.kind, OWNER_AND_STAFF, {"post": ADMIN}),
        f"{each.name}-remove": (each.kind, None, {"post": ADMIN}),
        f"api:{each.slug}-list": (None, ALL, {"post": ADMIN}),
        f"api:{each.slug}-detail": (each.kind, OWNER_AND_STAFF, {"delete": ADMIN}),
        f"api:{each.slug}-history": (each.kind, OWNER_AND_STAFF, {}),
    }
QUERIES = {"api:outages-best-window": "?hours=8&first_day=2024-07-20&last_day=2024-07-20"}


@pytest.fixture
def records(cast):
    forced, run = cast.file(discovered_at=pt("2024-06-30")), cast.settle()
    approved = cast.accept(cast.request("2024-07-20", "2024-07-21"))
    attachment = attach(actor=cast.owner, now=NOW, outage=forced, file=ContentFile(b"x", "x.txt"))
    cast.api("owner")
    day, resource = NOW.date(), cast.resource("A")
    exemption = grant_exemption(
        actor=cast.admin, now=NOW, resource=resource, ground="qf", start_date=day, end_date=day
    )
    cast.load("nqc", "resource_id,month,nqc_mw\nA,2024-07,100")
    cast.load("efc", "resource_id,month,efc_mw\nA,2024-07,100")
    cast.load("import_allocations", "sc,scheduling_point,month,mw\nOWN,MALIN,2024-07,100")
    cast.load("rmr", "resource_id,start_date,end_date,mw\nD,2024-07-01,2024-07-31,1")
    return {
        **{each.kind: each.model.objects.get().pk for each in REGISTERS},
        "offer": cast.offer("D", 5, by=cast.owner).pk,
        "pair": cast.prequalify("A", "C", approve=False).pk,
        "asked_of_owner": cast.cover(cast.file(on="RIVAL_B"), by=cast.outsider, D=5).pk,
        "forced": forced.pk,
        "request": cast.request().pk,
        "substitution": cast.cover(forced).pk,
        "run": run.pk,
        "line": run.lines.get(resource=resource).pk,
        "resource": resource.pk,
        "code": "A",
        "exemption": exemption.pk,
        "sc": resource.sc_id,
        "user": cast.colleague.user.pk,
        "token": Token.objects.get().pk,
        "entry": 1,
        "change": cast.change(approved, end="2024-07-22").pk,
        "attachment": attachment.pk,
        "explanation": forced.explanation.pk,
        "review": forced.review.pk,
        "requirement": cast.require("2024-07", 100).pk,
        "notice": cast.owner.user.notices.first().pk,
        "parameter": "soft_offer_cap",
    }


def url_of(name, records):
    record = RULES[name][0]
    return reverse(name, args=[records[record]] if record else [])


def client_for(cast, name, who):
    return cast.api(who) if name.startswith("api:") else cast.browser(who)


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


@pytest.mark.parametrize("who", ROLES)
def test_who_may_read(cast, records, who):
    for name, (_, readers, _) in RULES.items():
        own = "RIVAL_B" if who == "outsider" else "A"
        query = f"{QUERIES[name]}&resource={own}" if name in QUERIES else ""
        status = client_for(cast, name, who).get(url_of(name, records) + query).status_code
        expected = (405,) if readers is None else (200, 302) if who in readers else (403, 404)
        assert status in expected, name


@pytest.mark.parametrize("who", ROLES)
def test_who_may_write(cast, records, who):
    for name, (_, _, writers) in RULES.items():
        for method, allowed in writers.items():
            send = getattr(client_for(cast, name, who), method)
            before = everything()
            with transaction.atomic():
                status = send(
                    url_of(name, records), {"action": "approve", "reason": "Why."}
                ).status_code
                assert (status not in (403, 404)) == (who in allowed), name
                assert who in allowed or everything() == before, name
                transaction.set_rollback(True)


def test_a_rivals_record_is_404_and_an_action_outside_the_role_is_403(cast, records):
    url = url_of("api:outages-approve", records)
    assert [cast.api(who).post(url).status_code for who in ("outsider", "owner", "auditor")] == [
        404,
        403,
        403,
    ]


def test_nothing_that_an_sc_can_open_or_export_mentions_a_rival(cast, clock):
    cast.request(on="RIVAL_B")
    cast.file(on="RIVAL_B", mw=123)
    forced, waiting = cast.file(), cast.request()
    cast.cover(forced)
    cast.require("2024-07", 100)
    for code, by in (("RIVAL_B", cast.outsider), ("A", cast.owner)):
        approved = cast.accept(cast.request("2024-07-20", "2024-07-21", on=code, mw=1), reason="OK")
        cast.change(approved, end="2024-07-23", by=by)
    run = cast.settle()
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
            seen[url] = answer.text
            links = re.findall(r'<a [^>]*?href="([/?][^"#]*)', answer.text)
            path = url.partition("?")[0]
            waiting_pages += [
                (path + link if link[0] == "?" else link).replace("&amp;", "&")
                for link in links
                if "sort=" not in link and "?day=" not in link  # The timeline has no last page.
            ]
    for name, (record, readers, _) in RULES.items():
        if (
            name.startswith("api:")
            and record in (None, "run", "request")
            and "owner" in (readers or ())
        ):
            url = url_of(name, {"run": run.pk, "request": waiting.pk})
            seen[url] = api.get(url).text

    assert {
        "/outages/?export=csv",
        "/timeline/",
        f"/outages/{forced.pk}/cover/find/",
        "/inbox/",
        "/outages/new/",
        f"/outages/{forced.pk}/cover/",
    } <= set(seen)
    assert [(url, word) for url, text in seen.items() for word in secrets if word in text] == []
