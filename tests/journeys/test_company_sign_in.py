"""Company sign-in, against an OpenID Connect provider that the test starts on loopback."""

from urllib.parse import urlsplit

import pytest
from django.test import Client

from tests.support.identities import MAPPED
from tests.support.relay import relay_to
from tests.support.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # The provider's own.

PEOPLE = {
    "desk": {"email": "desk@radesk.example", "groups": ["CN=Desk,OU=Grid"]},
    "newcomer": {"email": "newcomer@radesk.example"},
}


@pytest.fixture
def issuer():
    mock = pytest.importorskip("oidc_provider_mock", reason="needs requirements-dev.txt")
    people = [mock.User(sub=sub, claims=claims) for sub, claims in PEOPLE.items()]
    with mock.run_server_in_thread(require_nonce=True, user_claims=people) as server:
        yield f"http://127.0.0.1:{server.server_port}"


def test_one_person_gets_in_by_their_claims_and_another_by_an_admins_approval(
    chromium, with_demo, issuer
):
    with_demo.environment |= {
        "RADESK_OIDC_ISSUER": issuer,
        "RADESK_OIDC_CLIENT_ID": "radesk",
        "RADESK_OIDC_CLIENT_SECRET": "secret",
        "RADESK_OIDC_NAME": "Example Power",
        "RADESK_OIDC_ROLES": "CN=Desk,OU=Grid=coordinator",
    }

    def sign_in(sub, page=""):
        person = Visitor(chromium, server)
        person.page.route(  # The provider's own page asks another host for its style.
            lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: route.abort()
        )
        person.page.goto(server.url + page)
        person.follow("Sign in with Example Power")
        person.click(person.page.locator(f"button[value={sub}]"))  # Its labels vary by version.
        return person

    with with_demo.serve("--demo") as server:
        sign_in("desk", "queue/").sees("Queue", "h1")
        sign_in("newcomer").sees("An admin has been asked to approve your account")
        sign_in("deny").sees("did not let you in")

        admin = Visitor(chromium, server)
        admin.sign_in("Admin")
        admin.follow("Users")
        admin.follow("Company sign-ins")
        admin.follow("newcomer@radesk.example")
        admin.page.get_by_label("Role of a new user").select_option("auditor")
        admin.press("Approve")
        admin.sees("It is approved.")
        assert admin.faults == []

        sign_in("newcomer", "account/").sees("newcomer@radesk.example, auditor")


@pytest.fixture
def switched_on(cast, settings, issuer):
    own = {"issuer": issuer, "client_id": "radesk", "client_secret": "secret"}
    settings.OIDC = MAPPED | own | {"scopes": "openid email", "roles": {"CN=Desk,OU=Grid": "admin"}}


def answer_for(browser, change=lambda url: url, wanted="/users/"):
    """The address to which the provider sends that browser back."""
    import requests

    url = browser.get("/sign-in/company/", {"next": wanted}).url
    assert "code_challenge_method=S256" in url
    return requests.post(change(url), {"sub": "desk"}, allow_redirects=False).headers["Location"]


def test_an_answer_counts_once_and_only_in_the_browser_that_asked(switched_on):
    browser, other = Client(), Client()
    back = answer_for(browser, wanted="//other.invalid/")
    assert "begun in another browser" in other.get(back, follow=True).text
    assert browser.get(back).url == "/"
    browser.post("/sign-out/")
    assert browser.get(back).url == "/sign-in/"


def test_a_token_for_another_sign_in_is_not_trusted(switched_on):
    back = answer_for(browser := Client(), lambda url: url.replace("nonce=", "nonce=other"))
    assert "could not be trusted" in browser.get(back, follow=True).text
    assert browser.get("/users/").status_code == 302


def test_a_required_second_factor_still_comes_first(switched_on, settings):
    settings.REQUIRE_TOTP, browser = True, Client()
    answer = browser.get(answer_for(browser), follow=True)
    assert answer.redirect_chain[-1][0] == "/sign-in/set-up/?next=/users/"


def test_a_frozen_or_stopped_provider_is_a_message(switched_on, settings, issuer, monkeypatch):
    monkeypatch.setattr("outages.platform.identities.provider._TIMEOUT_SECONDS", 0.2)
    with relay_to(issuer) as relay:
        settings.OIDC["issuer"] = relay.url
        for fault in (relay.frozen, relay.stopped):
            with fault():
                assert "did not answer" in Client().get("/sign-in/company/", follow=True).text
