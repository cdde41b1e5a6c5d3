import pytest
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from outages.platform.accounts.models import Organisation, Token, User
from outages.platform.audit.selectors import history_of
from outages.platform.errors import RuleBroken
from tests.support.database import everything

PASSWORD = "a long pass phrase"


def signs_in(username, password):
    return (
        Client().post("/sign-in/", {"username": username, "password": password}).status_code == 302
    )


def with_token(key):
    return APIClient(headers={"Authorization": f"Token {key}"}).get("/api/v1/users/me/")


def test_an_admin_adds_an_sc_and_its_user_who_can_sign_in(cast):
    browser = cast.browser("admin")
    browser.post("/organisations/new/", {"kind": "sc", "code": "NEW", "name": "New"})
    sc = Organisation.objects.get(code="NEW")
    browser.post(f"/organisations/{sc.pk}/edit/", {"name": "New Power"})
    browser.post(
        "/users/new/",
        {"username": "new", "role": "sc", "organisation": sc.pk, "password": PASSWORD},
    )

    assert User.objects.get(username="new").organisation.name == "New Power"
    assert (signs_in("new", PASSWORD), signs_in("new", "wrong")) == (True, False)
    assert "md5" not in str(everything()["Entry"])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"role": "sc"}, "needs an SC"),
        ({"organisation": "OWN"}, "other roles must have none"),
        ({"username": "OWNER"}, "taken"),
        ({"username": "System"}, "reserved"),
        ({"password": "short"}, "too short"),
    ],
)
def test_a_bad_user_is_refused(cast, body, cause):
    answer = cast.api("admin").post("/api/v1/users/", {"username": "new", "role": "auditor"} | body)
    assert answer.status_code == 400
    assert cause in answer.json()["errors"][0]["message"]


def test_a_deactivated_user_loses_pages_and_tokens_at_once(cast):
    browser, api, user = cast.browser("auditor"), cast.api("auditor"), cast.auditor.user
    cast.browser("admin").post(f"/users/{user.pk}/edit/", {"role": "auditor"})
    assert (browser.get("/").status_code, api.get("/api/v1/outages/").status_code) == (302, 401)
    assert history_of(user).first().changes == [("is_active", True, False)]


@pytest.mark.parametrize("change", [{"is_active": False}, {"role": "auditor"}])
def test_the_last_admin_cannot_be_removed(cast, change):
    assert (
        cast.api("admin").patch(f"/api/v1/users/{cast.admin.user.pk}/", change).status_code == 409
    )
    assert User.objects.filter(role="admin", is_active=True).exists()


def test_changing_ones_own_password_needs_the_current_one(cast):
    user = cast.owner.user
    cast.browser("admin").post(
        f"/users/{user.pk}/password/", {"password": PASSWORD, "again": PASSWORD}
    )
    user.refresh_from_db()
    browser, new = cast.browser("owner"), {"password": PASSWORD * 2, "again": PASSWORD * 2}

    refused = browser.post("/account/password/", new | {"current_password": "guess"})
    browser.post("/account/password/", new | {"current_password": PASSWORD})

    assert "not your current password" in refused.text
    assert signs_in("owner", PASSWORD * 2)
    assert browser.get("/").status_code == 200


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(cast):
    browser = cast.browser("owner")
    key = browser.post("/account/", {"name": "script"}).context["key"]

    assert with_token(key).json()["username"] == "owner"
    assert key not in str(everything()) + browser.get("/account/").text
    assert with_token(Token.objects.get().digest).status_code == 401
    browser.post(f"/tokens/{Token.objects.get().pk}/revoke/")
    assert with_token(key).json()["errors"][0]["code"] == "authentication_failed"


def test_adduser_creates_the_sc_and_prints_a_token(db, capsys):
    call_command("adduser", "owner", role="sc", org="SC01", token=True)
    assert with_token(capsys.readouterr().out.strip()).json()["organisation"] == "SC01"
    assert not User.objects.get().has_usable_password()


@pytest.mark.parametrize(
    "options", [{"role": "sc"}, {"role": "admin", "org": "X"}, {"role": "sc", "org": "X"}]
)
def test_a_refused_adduser_leaves_nothing(cast, options):
    before = everything()
    with pytest.raises(RuleBroken):
        call_command("adduser", "owner", token=True, **options)
    assert everything() == before
