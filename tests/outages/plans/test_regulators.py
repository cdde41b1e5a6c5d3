"""The regulator oversees LSE1. LSE2, which RIVAL represents, is another regulator's."""

import io
import re

import pytest
from django.core.management import call_command

from outages.plans.models import Deficiency, Plan
from outages.platform.accounts import services as accounts
from outages.platform.accounts.models import Organisation, User
from outages.platform.errors import RuleBroken
from outages.platform.identities.claims import post_of
from settlement.backstop.models import Case
from tests.support.cast import NOW, SYSTEM
from tests.support.planning import CLOSED, buy, designate, evaluate, file, represent, row


@pytest.fixture
def short(cast):
    represent(cast)
    assert cast.regulator.regulator_id
    cast.load("lse_regulators", "lse,regulator\nLSE2,CITY")
    cast.other = cast.person("other", "CITY", role="regulator")
    for lse, code in (("LSE1", "A"), ("LSE2", "RIVAL_B")):
        cast.require("2024-09", 90, lse=lse)
        buy(cast, lse, row(code, 40))
    file(cast, row("A", 40, lse="LSE1"), row("C", 33, lse="LSE2"))
    evaluate(cast)
    return cast


def test_it_reaches_its_own_lses_plans_and_deficiencies_and_nothing_of_anothers(short):
    browser, waiting, seen = short.browser("regulator"), ["/"], {}
    while waiting:
        if (url := waiting.pop()) not in seen:
            answer = browser.get(url)
            assert answer.status_code == 200, url
            seen[url] = answer.text if "xlsx" not in url else ""
            links = re.findall(r'<a [^>]*?href="([/?][^"#]*)', seen[url])
            found = (url.partition("?")[0] * (e[0] == "?") + e.replace("&amp;", "&") for e in links)
            waiting += [each for each in found if not re.search("sort=|/api/", each)]
    api = short.api("regulator")
    for route in ("plans", "deficiencies", "showings/2024-09", "worklist", "notices"):
        seen[route] = api.get(f"/api/v1/{route}/").text

    own = Plan.objects.get(party__code="LSE1"), Deficiency.objects.get(lse__code="LSE1")
    assert {each.get_absolute_url() for each in own} <= set(seen)
    secrets = ("LSE2", "RIVAL", "Supply plan of", "unsold")
    assert [(url, word) for url, text in seen.items() for word in secrets if word in text] == []
    others = (*Plan.objects.exclude(party__code="LSE1"), *Deficiency.objects.exclude(pk=own[1].pk))
    assert {browser.get(each.get_absolute_url()).status_code for each in others} == {404}


def test_it_is_told_of_its_own_lses_deficiencies_and_backstop_but_not_of_a_mismatch(short):
    def told(name):
        return " ".join(each.body for each in getattr(short, name).user.notices.all())

    assert "LSE1 needs 90 MW" in told("regulator")
    assert "LSE2" not in told("regulator")
    assert "Mismatch" in told("outsider")
    assert "Mismatch" not in told("other")
    evaluate(short, CLOSED)
    designate(short, Case.objects.get(), "D")
    assert "LSE1 will be charged for backstop capacity" in short.inbox("regulator")


def test_an_lse_that_changes_regulator_takes_its_records_along(short):
    api = short.api("regulator")
    mark = api.get("/api/v1/plans/")["Audit-Position"]
    short.load("lse_regulators", "lse,regulator\nLSE1,CITY")
    changed = api.get(f"/api/v1/plans/?changed_after={mark}").json()
    assert (changed["is_whole"], changed["results"]) == (True, [])


def test_a_calendar_address_from_an_earlier_role_shows_it_nothing(cast, client):
    user, employer = cast.auditor.user, cast.regulator.user.organisation
    _, key = accounts.issue_token(actor=SYSTEM, now=NOW, user=user, name="c", scope="calendar")
    assert client.get(f"/calendar/{key}.ics").status_code == 200
    changes = {"role": "regulator", "organisation": employer}
    accounts.update_user(actor=cast.admin, now=NOW, user=user, changes=changes)
    assert client.get(f"/calendar/{key}.ics").status_code == 404


def test_its_users_work_for_a_regulator_however_they_are_added(cast, settings):
    quiet = {"stdout": io.StringIO(), "stderr": io.StringIO()}
    call_command("adduser", "one", "--role", "regulator", "--org", "OWN", "--token", **quiet)
    body = {"username": "two", "role": "regulator", "organisation": "OWN"}
    assert cast.api("admin").post("/api/v1/users/", body).status_code == 201
    assert {each.organisation.kind for each in User.objects.filter(role="regulator")} == {"lra"}
    settings.OIDC = {"roles": {"g": "regulator"}, "role_claim": "groups", "sc_claim": "org"}
    assert post_of({"groups": ["g"], "org": "own"}).organisation.kind == "lra"
    for role, kind in (("regulator", "sc"), ("sc", "lra")):
        wrong = Organisation.objects.get(code="OWN", kind=kind)
        with pytest.raises(RuleBroken, match="is not one"):
            accounts.create_user(
                actor=cast.admin, now=NOW, username="x", role=role, organisation=wrong
            )
