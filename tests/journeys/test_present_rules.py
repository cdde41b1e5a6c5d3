"""Two planned outages under the rules since July 2021, in Chromium, with the real scheduler."""

from tests.support.cast import pt
from tests.support.processes import Installation, eventually
from tests.support.visitor import UNIT, Visitor

OFFERED, DUE = "YUCCA_5_RSV2", "3 Jul 2024, 08:00 PT"


def _file(user, unit, start, end):
    user.start_outage(start, end, "PLANT_MAINTENANCE", unit=unit)
    user.page.get_by_role("radio", name="Planned").check()
    user.sees(f"in July 2024 are due by {DUE}, or it is denied", "#preview")
    user.press("File outage")
    user.sees(DUE, "#duty")
    return user.page.locator("h1").inner_text(), user.page.url.removeprefix(user.server.url)


def test_one_is_covered_and_approved_and_the_other_is_denied(with_demo, chromium):
    with with_demo.serve("--demo") as server:
        user = Visitor(chromium, server)
        page = user.page

        user.sign_in("Admin")
        user.follow("CAISO's present rules are available")
        user.press("Show what would change")
        user.sees("Stays under “Draft rules of 2015”", "#switch")
        user.press("Switch")
        user.sees("“Rules since July 2021” is in force")

        user.sign_in("A second SC")
        for link in ("Substitutions", "Board", "Post spare MW"):
            user.follow(link)
        user.fill({"Resource": OFFERED, "End": "2024-07-31T00:00", "MW": "80", "Price": "20"})
        user.press("Post offer")

        user.sign_in("Scheduling coordinator")
        _, uncovered = _file(user, "ALDER_1_CC1", "2024-07-25T07:00", "2024-07-26T16:00")
        outage, covered = _file(user, UNIT, "2024-07-22T07:00", "2024-07-24T16:00")
        user.follow("Add cover")
        user.click(page.get_by_role("row", name=OFFERED).get_by_role("button"))
        user.press("Request cover")
        user.sees("Awaits confirmation", ".titled")
        user.sees("22 Jul 2024, 00:00")
        substitution = page.url

        user.sign_in("A second SC")
        user.follow(f"of {OFFERED} as cover")
        user.press("Confirm")

        user.sign_in("Outage coordinator")
        page.goto(server.url + covered)
        user.sees("has no approved substitute")
        page.goto(substitution)
        user.press("Approve")
        page.goto(server.url + covered)
        user.sees("up to 70 MW, is covered")
        user.fill({"Reason": "It is the first to have its substitutes."})
        user.press("Approve")
        user.sees(f"{outage} is approved.")
        assert user.faults == []

    # The desk is stopped over the deadline, and the scheduler catches up.
    with Installation(with_demo.home, now=pt("2024-07-03 08:20")).serve("--demo") as server:
        user = Visitor(chromium, server, viewport={"width": 360, "height": 740})
        user.sign_in("Scheduling coordinator")
        eventually(lambda: "were due by" in user.page.request.get(server.url + uncovered).text())
        user.page.goto(server.url + uncovered)
        user.sees("Denied", ".titled")
        user.sees(f"Substitutes for July 2024 were due by {DUE}")
        assert user.fits_the_screen()
        user.page.goto(server.url + covered)
        user.sees("Approved", ".titled")
        user.sees("It lacks no substitute", "#duty")
        assert user.faults == []
