"""Who a company sign-in lets in, and as what."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from config.desk.home.worklists import worklist
from config.oidc import oidc_settings
from outages.platform.accounts.models import Role
from outages.platform.accounts.services import update_user
from tests.support.cast import NOW, actions, fresh
from tests.support.identities import vouch

NEEDED = {"ISSUER": "https://login.radesk.example", "CLIENT_ID": "desk", "CLIENT_SECRET": "s"}


def decide(cast, identity, action, **body):
    return cast.api("admin").post(f"/api/v1/company-sign-ins/{identity.pk}/{action}/", body)


def test_it_is_off_by_default(db):
    assert "Sign in with" not in Client().get("/sign-in/").text
    assert {Client().get(f"/sign-in/company/{e}").status_code for e in ("", "return/")} == {404}


@pytest.mark.parametrize(
    ("variables", "fault"),
    [
        ({"CLIENT_SECRET": ""}, "also needs RADESK_OIDC_CLIENT_SECRET"),
        ({"ISSUER": "http://login.radesk.example"}, "https://"),
        ({"ROLES": "ra-desk=boss"}, "The roles are"),
        ({"ROLES": "ra-desk=admin;ra-desk=auditor"}, "each value once"),
        ({"ROLES": "ra-sc=sc"}, "RADESK_OIDC_SC_CLAIM"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused(monkeypatch, variables, fault):
    for name, value in (NEEDED | variables).items():
        monkeypatch.setenv(f"RADESK_OIDC_{name}", value)
    with pytest.raises(ImproperlyConfigured, match=fault):
        oidc_settings()


def test_every_role_can_be_given_by_a_claim(monkeypatch):
    """Settings cannot import a model, so they keep their own list of the roles."""
    pairs = ";".join(f"ra-{role}={role}" for role in Role.values)
    for name, value in (NEEDED | {"ROLES": pairs, "SC_CLAIM": "sc"}).items():
        monkeypatch.setenv(f"RADESK_OIDC_{name}", value)
    assert list(oidc_settings()["roles"].values()) == Role.values


def test_claims_set_the_role_and_sc_at_each_sign_in(cast, settings):
    user = vouch(settings, groups=["staff", "ra-sc"], org={"sc": "own"}).user
    assert (user.role, user.organisation.code, user.has_usable_password()) == ("sc", "OWN", False)
    assert vouch(settings, groups="ra-desk").user == user
    assert (fresh(user).role, fresh(user).organisation) == ("coordinator", None)

    assert (vouch(settings).status, fresh(user).is_active) == ("suspended", False)
    assert (vouch(settings, groups="ra-desk").status, fresh(user).is_active) == ("mapped", True)
    assert actions(user) == ["created", "updated", "updated", "updated"]


def test_claims_never_undo_what_an_admin_did(cast, settings):
    identity = vouch(settings, groups="ra-desk")
    update_user(actor=cast.admin, now=NOW, user=identity.user, changes={"is_active": False})
    for groups in ("ra-desk", [], "ra-desk"):
        assert not vouch(settings, groups=groups).user.is_active
    other = vouch(settings, "s-2", groups="ra-desk")
    assert decide(cast, other, "deny").json()["status"] == "denied"
    assert (vouch(settings, "s-2", groups="ra-desk").admits, fresh(other.user).is_active) == (
        False,
        False,
    )


@pytest.mark.parametrize(
    ("claims", "note"),
    [
        ({"groups": {"ra-desk": 1}}, "The claim groups gives no role."),
        ({"groups": ["ra-desk", "ra-money"]}, "The claim groups gives coordinator and settlement."),
        ({"groups": ["ra-sc"], "org": {"sc": "LSE1"}}, "The claim org.sc names no known SC."),
        ({"groups": ["ra-sc"], "org.sc": ["OWN", "RIVAL"]}, "The claim org.sc names several SCs."),
    ],
)
def test_claims_that_give_no_one_post_wait_for_an_admin(cast, settings, claims, note):
    identity = vouch(settings, **claims)
    assert (identity.status, identity.note, identity.user) == ("waiting", note, None)
    vouch(settings, **claims)
    assert cast.admin.user.notices.get().body == note
    assert f"{identity} waits for approval" in [each.title for each in worklist(cast.admin, NOW)]


def test_a_name_or_an_address_never_finds_a_user(cast, settings):
    update_user(
        actor=cast.admin, now=NOW, user=cast.admin.user, changes={"email": "a@radesk.example"}
    )
    alike = {"preferred_username": "Admin", "email": "a@radesk.example"}
    assert vouch(settings, **alike).user is None
    assert vouch(settings, groups="ra-desk", **alike).user.username == "Admin-2"
    unverified = vouch(settings, "sys tem\u00e9", email_verified=False, groups="ra-desk").user
    assert (unverified.username, unverified.email) == ("sys-tem", "")


def test_an_admin_approves_as_a_new_user_or_as_one_who_exists(cast, settings):
    new, known = vouch(settings), vouch(settings, "s-2")
    for wrong in ({}, {"role": "sc"}, {"role": "auditor", "user": "owner"}):
        assert decide(cast, new, "approve", **wrong).status_code == 400
    decide(cast, new, "approve", role="sc", organisation="OWN", username="nights")
    assert decide(cast, new, "approve", role="admin").status_code == 409
    assert decide(cast, known, "approve", user="owner").json()["user"] == "owner"

    user = vouch(settings, groups="ra-money").user
    assert (user.username, user.role, user.email) == ("nights", "sc", "night-shift@radesk.example")
    assert actions(new) == ["created", "approved"]
