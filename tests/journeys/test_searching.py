"""The sidebar's search, by the keyboard alone."""

import pytest

from tests.support.visitor import Visitor


def test_search_finds_as_one_types(chromium, served_demo):
    user = Visitor(chromium, served_demo)
    page, keys = user.page, user.page.keyboard
    user.sign_in("Outage coordinator")
    user.sees("Home", "h1")
    page.wait_for_load_state()
    assert page.evaluate("document.fonts.load('1em Inter').then(faces => faces.length)") == 1

    keys.press("Control+k")
    keys.type("yearly rep")
    user.sees("Yearly report", "#found")
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    assert axe.run(page, context=".find").response["violations"] == []
    keys.press("Escape")
    user.expect(page.locator("#found")).to_be_hidden()

    page.locator("#find").fill("5 June")
    user.sees("The fleet on 5 Jun 2024", "#found")
    for key in ("ArrowDown", "ArrowDown", "ArrowUp", "Enter"):
        keys.press(key)
    user.sees("5 Jun 2024", "#results h2")
    assert user.faults == []
