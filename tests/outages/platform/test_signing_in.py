"""Throttling, the second factor, a forgotten password and the end of a session."""

import re
from base64 import b32decode
from datetime import timedelta

import pytest
from django.contrib.auth import authenticate
from django.test import Client
from django_otp.oath import totp

from outages.platform.accounts import resets, services
from tests.support.cast import NOW, actions
from tests.support.database import everything

PASSWORD = "a long pass phrase"


@pytest.fixture
def user(cast):
    user = cast.owner.user
    services.set_password(actor=cast.admin, now=NOW, user=user, password=PASSWORD)
    changes = {"email": "owner@radesk.example"}
    return services.update_user(actor=cast.admin, now=NOW, user=user, changes=changes)


def sign_in(password=PASSWORD, **client):
    browser = Client(**client)
    browser.status = browser.post(
        "/sign-in/", {"username": "owner", "password": password}
    ).status_code
    return browser


def where(browser):
    """Where a page of the desk takes it."""
    answer = browser.get("/outages/")
    return answer.url.partition("?")[0] if answer.status_code == 302 else "in"


def test_five_failures_lock_that_name_from_that_address_for_a_while(user, clock):
    assert [sign_in("wrong").status for _ in range(5)] == [200] * 4 + [429]
    assert where(sign_in()) == "/sign-in/"
    assert where(sign_in(REMOTE_ADDR="192.0.2.1")) == "in"
    assert authenticate(username="owner", password=PASSWORD) == user
    clock.shift(timedelta(minutes=16))
    assert where(sign_in()) == "in"


def test_an_admin_lifts_a_lockout(cast, user):
    for _ in range(5):
        sign_in("wrong")
    cast.api("admin").post(f"/api/v1/users/{user.pk}/unlock/")
    assert (where(sign_in()), actions(user)[-1]) == ("in", "unlocked")


def enrol(browser):
    key = b32decode(browser.get("/sign-in/set-up/").context["key"])
    assert "That code is wrong" in browser.post("/sign-in/set-up/", {"code": "1"}).text
    browser.post("/sign-in/set-up/", {"code": f"{totp(key):06}"})
    return lambda: {"code": f"{totp(key):06}"}


def test_a_required_second_factor_comes_before_any_page(cast, user, clock):
    elsewhere = sign_in()
    cast.api("admin").patch(f"/api/v1/users/{user.pk}/", {"requires_totp": True})
    browser = sign_in()
    assert where(browser) == "/sign-in/set-up/"
    assert browser.post("/account/", {"name": "A token"}).status_code == 302

    code = enrol(browser)

    assert (where(browser), where(elsewhere)) == ("in", "/sign-in/code/")
    assert elsewhere.get("/sign-in/set-up/").url.startswith("/sign-in/code/")
    assert "wrong or used" in elsewhere.post("/sign-in/code/", code()).text
    clock.shift(timedelta(seconds=30))
    assert elsewhere.post("/sign-in/code/?next=//other.invalid/", code()).url == "/"
    assert where(elsewhere) == "in"
    assert "An admin requires it" in browser.post("/account/two-step/off/", code()).text

    cast.browser("admin").post(f"/users/{user.pk}/unlock/", {"totp": "1"})
    assert where(browser) == "/sign-in/set-up/"
    assert actions(user)[-2:] == ["totp_enabled", "totp_reset"]


def test_each_wrong_code_doubles_the_wait(user, clock):
    code, browser = enrol(sign_in()), sign_in()
    for _ in range(8):
        clock.shift(timedelta(minutes=5))
        browser.post("/sign-in/code/", {"code": "1"})
    for minutes, place in ((2, "/sign-in/code/"), (1, "in")):
        clock.shift(timedelta(minutes=minutes))
        browser.post("/sign-in/code/", code())
        assert where(browser) == place


def test_its_user_switches_it_off_with_a_code(user, clock):
    code = enrol(browser := sign_in())
    clock.shift(timedelta(seconds=30))
    browser.post("/account/two-step/off/", code())
    assert (where(sign_in()), actions(user)[-1]) == ("in", "totp_disabled")


def ask_for_link(email, delivered):
    page = Client().post("/sign-in/reset/", {"email": email}, follow=True)
    while delivered:
        resets.send_links(delivered.pop())
    return page.context["messages"]._loaded_messages[0].message


def test_a_reset_link_works_once_and_signs_the_user_out(user, mailoutbox, delivered):
    old = sign_in()
    answers = {
        ask_for_link(each, delivered) for each in ("OWNER@radesk.example", "a@radesk.example")
    }
    assert (len(answers), len(mailoutbox)) == (1, 1)
    link = re.search(r"/sign-in/reset/\S+", mailoutbox[0].body)[0]

    assert "too short" in Client().post(link, {"password": "short", "again": "short"}).text
    Client().post(link, dict.fromkeys(("password", "again"), "another pass phrase"))

    assert (where(old), where(sign_in("another pass phrase"))) == ("/sign-in/", "in")
    assert "expired or been used" in Client().get(link, follow=True).text
    assert "password_reset" in actions(user)


def test_reset_links_are_few_and_expire(user, mailoutbox, delivered, clock):
    for _ in range(5):
        ask_for_link(user.email, delivered)
    assert len(mailoutbox) == 3
    clock.shift(timedelta(minutes=61))
    assert Client().get(re.search(r"/sign-in/reset/\S+", mailoutbox[0].body)[0]).status_code == 302


def test_a_session_ends_when_idle_and_in_any_case_after_its_lifetime(user, clock, settings):
    settings.IDLE_MINUTES, settings.SESSION_COOKIE_AGE = 120, 12 * 3600
    idle, busy = sign_in(), sign_in()
    places = []
    for step in range(7):
        clock.shift(timedelta(minutes=119))
        places.append(where(busy))
        if step == 1:
            assert where(idle) == "/sign-in/"
    assert places == ["in"] * 6 + ["/sign-in/"]


def test_unlocking_lifts_the_wait_for_the_second_factor(cast, user, clock):
    code, browser = enrol(sign_in()), sign_in()
    for _ in range(8):
        clock.shift(timedelta(minutes=3))
        browser.post("/sign-in/code/", {"code": "1"})
    cast.api("admin").post(f"/api/v1/users/{user.pk}/unlock/")
    browser.post("/sign-in/code/", code())
    assert where(browser) == "in"


def codes_from_set_up(browser):
    key = b32decode(browser.get("/sign-in/set-up/").context["key"])
    return browser.post("/sign-in/set-up/", {"code": f"{totp(key):06}"}).context["codes"]


def gets_in(code):
    (browser := sign_in()).post("/sign-in/code/", {"code": code})
    return where(browser) == "in"


def test_a_recovery_code_works_once_and_is_never_stored(user):
    codes = codes_from_set_up(browser := sign_in())
    assert len(set(codes)) == 10
    stored = str([everything(), dict(browser.session)]).replace("-", "")
    assert [each for each in codes if each.replace("-", "") in stored] == []

    typed = codes[0].upper().replace("-", " ")
    assert [gets_in(each) for each in ("", "aaaa", typed, typed)] == [False, False, True, False]
    assert actions(user)[-2:] == ["totp_enabled", "recovery_code_used"]
    assert "You have 9 recovery codes" in browser.get("/account/").text


def test_new_recovery_codes_need_the_second_factor_and_end_the_old_ones(cast, user):
    old = codes_from_set_up(browser := sign_in())
    assert sign_in().post("/account/two-step/codes/", {"code": old[0]}).status_code == 302
    assert "wrong or used" in browser.post("/account/two-step/codes/", {"code": "1"}).text
    new = browser.post("/account/two-step/codes/", {"code": old[0]}).context["codes"]
    assert (gets_in(old[1]), gets_in(new[0])) == (False, True)
    cast.browser("admin").post(f"/users/{user.pk}/unlock/", {"totp": "1"})
    assert not user.recovery_codes.exists()


def test_someone_who_must_have_an_app_replaces_a_lost_one_by_recovery_codes(user, settings):
    settings.REQUIRE_TOTP = True
    old, browser = codes_from_set_up(sign_in()), sign_in()
    page = browser.post("/sign-in/code/", {"code": old[0]}, follow=True).text
    assert "You used a recovery code, and have 9 left" in page
    browser.post("/account/two-step/replace/", {"code": old[1]})
    assert where(browser) == "/sign-in/set-up/"
    new = codes_from_set_up(browser)
    assert (where(browser), gets_in(old[2]), gets_in(new[0])) == ("in", False, True)
