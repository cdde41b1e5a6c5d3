"""A trip and its partial return in Chromium, through an ended session and the back button."""

import re

from tests.support.visitor import Visitor


def test_a_trip_is_reported_once_from_a_phone_and_then_its_partial_return(served_demo, chromium):
    user = Visitor(chromium, served_demo, viewport={"width": 390, "height": 844})
    page = user.page

    # With no kind picked it is forced, and its price is above the button.
    user.sign_in("Scheduling coordinator")
    user.start_outage("2024-07-01T08:30", "2024-07-12T22:00", "PLANT_TROUBLE")
    user.sees("Forced, as suggested", "#preview")
    user.sees("Expected charge", "#preview")
    preview = page.locator("#preview").bounding_box()
    button = page.get_by_role("button", name="File outage").bounding_box()
    assert preview["y"] + preview["height"] <= button["y"]
    user.expect(page.locator("#preview .passed li").first).to_be_hidden()
    assert user.fits_the_screen()

    # The session ends before it is sent.
    page.context.clear_cookies(name="radesk_demo")
    user.press("File outage")
    user.sees("nothing was filed")
    user.click(page.get_by_role("button", name="Scheduling coordinator").first)
    user.sees("This is what you had typed.")
    user.expect(page.get_by_label("What happened")).to_have_value("Bearing.")
    user.press("File outage")
    user.sees("The forced outage is on record.")
    user.sees("70 of 70 MW", ".facts")
    address = page.url

    page.go_back()
    user.sees("This is what you had typed.")
    user.press("File outage")
    user.sees("already sent")
    assert page.url == address

    # Most of it is back. The time so far keeps its 70 MW.
    user.follow("Report return")
    user.follow("give the MW still lost")
    user.fill({"MW lost from now": "20"})
    user.sees("takes effect at once", "#preview")
    assert user.fits_the_screen()
    user.press("Save")
    user.sees("Out", ".titled")
    lost = page.get_by_role("group", name="Segments").locator("td.number")
    user.expect(lost).to_have_text(["70 MW", "20 MW"])
    assert user.faults == []


def test_a_list_becomes_cards(chromium, served_demo):
    user = Visitor(chromium, served_demo, viewport={"width": 390, "height": 844})
    user.sign_in("Scheduling coordinator")
    user.follow("Substitutions")
    user.sees("Substitutions", "h1")
    cells = user.page.locator("#results tbody tr").first.locator("td")
    first, last = cells.first.bounding_box(), cells.last.bounding_box()
    assert last["y"] > first["y"] + first["height"]
    assert last["x"] + last["width"] <= 390
    user.expect(user.page.locator("#results tbody tr").first.locator(".name")).to_have_count(2)

    market = user.page.get_by_label("Market", exact=True)
    user.expect(market).to_be_hidden()
    user.press("Filters")
    market.select_option(label="Day-ahead")
    user.expect(user.page).to_have_url(re.compile("market=DA"))
    user.expect(market).to_be_visible()
    assert user.faults == []
