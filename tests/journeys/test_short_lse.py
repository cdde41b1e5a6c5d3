"""A short LSE, from its plan to its backstop charge, in Chromium, over three weeks."""

from tests.support.cast import pt
from tests.support.processes import Installation
from tests.support.visitor import Visitor

SPARE = "MESA_4_LOC2"


def add_row(user, cells):
    row = user.page.locator(".rows .row").last
    for label, value in cells.items():
        row.get_by_label(label).fill(value)
    user.press("File the plan")
    user.sees("is accepted.")
    user.follow("See the tests")


def test_from_its_plan_to_its_backstop_charge(with_demo, chromium):
    with with_demo.serve("--demo") as server:
        user = Visitor(chromium, server)

        # LSE1 lacks 15 MW of local RA in one area in August, which its own SC can sell it.
        user.sign_in("Scheduling coordinator")
        user.follow("Inbox")
        user.press("Open: Plans for August 2024: 2 findings to cure by 21 Jul 2024")
        user.sees("LSE1 needs", "#deficiencies")
        for party in ("NORTH", "LSE1"):
            user.click(user.page.locator("#deficiencies").get_by_role("link", name="PGE"))
            user.follow(f"Fill in the plan of {party}")
            user.press("File the plan")
            user.follow("See the tests")

        # It lacks 30 MW in another. It shows 10 more, which the seller has not.
        user.follow("Revise the plan of LSE1")
        add_row(user, {"Resource": SPARE, "Local MW": "10"})
        user.sees("has 10 MW local, and the supply plan has nothing", "#deficiencies")

        # The seller's supply plan cures the mismatch.
        user.sign_in("A second SC")
        user.follow("Cure 1 finding in the plans for August 2024")
        user.follow("Revise the plan of DESERT")
        add_row(user, {"Resource": SPARE, "LSE": "LSE1", "Local MW": "10"})
        user.sees("Cured", "#deficiencies")
        assert user.faults == []

    with Installation(with_demo.home, now=pt("2024-07-22 09:00")).serve("--demo") as server:
        user = Visitor(chromium, server)

        # On day 10, the other 20 MW open a case, and the best candidate is offered them.
        user.sign_in("Outage coordinator")
        user.follow("Plans")
        user.follow("August 2024")
        user.press("Evaluate now")
        user.sees("Uncured", "#deficiencies")
        user.click(user.page.locator("#backstop").get_by_role("link", name="Local deficiency"))
        user.sees("Need20 MW", ".figures")
        user.press("Offer the designation")
        user.sees(f"of {SPARE} is offered")

        user.sign_in("A second SC")
        user.follow(f"Answer the offer for 20 MW of {SPARE}")
        user.press("Accept")
        user.sees("is accepted.")

        user.sign_in("Settlement staff")
        user.follow("Settle a month")
        user.fill({"Month": "2024-08"})
        user.press("Start run")
        user.sees("2 backstop amounts")

        # The LSE's SC pays 20 MW x $7,340, and is credited with the MW.
        user.sign_in("Scheduling coordinator")
        user.follow("Settlement")
        user.follow("August 2024")
        user.follow("1 backstop amount")
        user.follow(f"Backstop charge to LSE1 for {SPARE}")
        user.sees("$146,800.00", "#working")
        user.follow("The plans for August 2024")
        user.sees("LSE1 is credited with 20 MW of local RA", "#backstop")
        assert user.faults == []
