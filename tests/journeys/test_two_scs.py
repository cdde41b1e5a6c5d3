"""A substitution between two SCs, from the board to the statement, in Chromium."""

from tests.support.visitor import Visitor

FAILED, OFFERED = "ALDER_1_CC1", "YUCCA_5_RSV2"


def test_from_the_board_to_the_statement(served_demo, chromium):
    user = Visitor(chromium, served_demo)
    page = user.page

    # One SC posts spare MW, cheaper than any other offer.
    user.sign_in("A second SC")
    for link in ("Substitutions", "Board", "Post spare MW"):
        user.follow(link)
    user.fill({"Resource": OFFERED, "End": "2024-07-31T00:00", "MW": "80", "Price": "20"})
    user.press("Post offer")
    user.sees("The offer is on the board.")

    # The other sees what its outage will cost before it files, then finds cover.
    user.sign_in("Scheduling coordinator")
    user.start_outage("2024-07-22T00:00", "2024-07-27T00:00", "PLANT_TROUBLE", unit=FAILED)
    user.fill({"MW lost": "480"})
    user.sees("Adds$355,693.06", "#price")  # (480 x 5/22 - 515 x 5.5%) x $4,404
    user.press("File outage")
    for link in ("Substitutions", "Board", OFFERED):
        user.follow(link)
    user.sees("Take")
    user.follow(f"on {FAILED}")
    user.follow("Find cover")
    user.sees("who must confirm", "#proposal")
    user.sees(OFFERED, "#proposal")
    user.sees("All its MW are committed", "#ineligible")
    user.sees("Cost of the cover", "#price")
    user.press("Request full cover")
    user.sees("Awaits confirmation", ".titled")
    substitution, address = page.locator("h1").inner_text(), page.url

    # The first confirms, and learns nothing of the outage or the other substitutes.
    user.sign_in("A second SC")
    user.follow(f"of {OFFERED} as cover")
    user.sees("Asked of you by North Demo Energy")
    assert "LAUREL" not in page.content()
    given_mw = page.locator("tbody td.number").first.inner_text()
    user.press("Confirm")
    user.sees("Confirmed")

    user.sign_in("Outage coordinator")
    user.follow("Open the queue")
    user.follow(substitution)
    user.sees("Desert Demo Storage has confirmed")
    user.press("Approve")
    user.sees(f"{substitution} is approved.")

    # The obligation shows on the substitute's statement, and the other's charge is gone.
    user.sign_in("Settlement staff")
    user.follow("Settle a month")
    user.fill({"Month": "2024-07"})
    user.press("Start run")
    user.sees("Pool opened with")
    for role, unit in (("Scheduling coordinator", FAILED), ("A second SC", OFFERED)):
        user.sign_in(role)
        user.follow("July 2024")
        user.follow(unit)
        user.sees("Charge$0.00", ".figures")
        user.sees("Cover given or received")
    user.sees(given_mw)

    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(address)
    assert user.fits_the_screen()
    assert user.faults == []
