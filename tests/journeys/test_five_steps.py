"""From a filed outage to a settled month and its audit, in Chromium, with a real worker."""

import re

import pytest

from tests.support.visitor import SPARE, UNIT, Visitor


@pytest.mark.parametrize("installation", ["with_demo_on_services", "with_demo"], indirect=True)
def test_five_steps(installation, chromium):
    with installation.serve("--demo") as server:
        user = Visitor(chromium, server)

        # 1. The SC files maintenance too late, mends it, then files a forced outage.
        user.sign_in("Scheduling coordinator")
        user.start_outage("2024-07-08T00:00", "2024-07-28T00:00", "PLANT_MAINTENANCE")
        user.page.get_by_label("Maintenance without replacement").check()
        user.sees("Needs 8 days' notice; this gives 7 days.", "#preview")
        user.press("File outage")
        user.sees("Kinds still open for these dates: forced.", "[data-field=start]")
        user.fill({"Start": "2024-07-27T00:00"})
        user.press("File outage")
        user.sees("Submitted", ".titled")
        maintenance = user.page.locator("h1").inner_text()

        user.start_outage("2024-07-08T00:00", "2024-07-13T00:00", "PLANT_TROUBLE")
        user.sees("Up to 70 MW", "#preview")
        user.press("File outage")
        user.sees("The forced outage is on record.")

        # 2. The SC covers its last three days.
        user.follow("Add cover")
        user.fill({"Start": "2024-07-10T00:00"})
        user.press(f"Use 70 MW of {SPARE}")
        user.sees(f"{SPARE} has 235 MW free throughout; this asks for 70 MW.", "#preview")
        user.press("Request cover")
        user.sees("Submitted", ".titled")
        substitution = user.page.locator("h1").inner_text()

        # 3. A coordinator approves one and denies the other.
        user.sign_in("Outage coordinator")
        user.follow("Open the queue")
        user.follow(substitution)
        user.fill({"Reason": "Reserve confirmed by phone."})
        user.press("Approve")
        user.sees(f"{substitution} is approved.")
        user.follow(maintenance)
        user.press("Deny")
        user.sees(f"{maintenance} is denied.")

        # 4. Settlement staff run July. The SC owes 19 of 22 days, and missed 2:
        #    70 MW x 19/22 x (0.945 - 17/19) x $4,404 = $13,382.15.
        user.sign_in("Settlement staff")
        user.follow("Settle a month")
        user.fill({"Month": "2024-07"})
        user.press("Start run")
        user.sees("Pool opened with")
        user.sign_in("Scheduling coordinator")
        user.follow("July 2024")
        user.fill({"Search": UNIT})
        user.expect(user.page.locator("#results tbody tr")).to_have_count(1)
        user.follow(UNIT)
        user.sees("60.4545 MW", ".figures")
        user.sees("89.4737%", ".figures")
        user.sees("$13,382.15", ".figures")

        # 5. An auditor finds the decision, with its reason and its checks.
        user.sign_in("Auditor")
        user.follow("Audit trail")
        user.fill({"Search": "reserve phone"})
        user.expect(user.page.locator("#results tbody tr")).to_have_count(1)
        user.click(user.page.locator("#results tbody a").first)
        user.sees("coordinator (coordinator), via web")
        user.sees(re.compile(r"Status\s*Submitted\s*Approved"))
        user.sees(f"{SPARE} has 235 MW free throughout")
        user.follow(substitution)
        user.sees(re.compile("Approved by coordinator.*Filed by sc-north", re.S), "#history")
        user.follow("Audit trail")
        user.fill({"Search": "July 2024"})
        user.sees(re.compile("system.*Computed.*settlement.*Started", re.S), "#results")
        user.follow("Verify the trail")
        user.sees("The trail is intact")

        assert user.faults == []


def test_a_forced_outage_is_filed_and_covered_from_a_phone(served_demo, chromium):
    user = Visitor(chromium, served_demo, viewport={"width": 360, "height": 740})
    user.sign_in("Scheduling coordinator")
    user.sees("Needs you now")
    assert user.fits_the_screen()
    user.start_outage("2024-07-01T08:45", "2024-07-03T12:00", "PLANT_TROUBLE")
    assert user.fits_the_screen()
    user.press("File outage")
    user.sees("Out", ".titled")
    assert user.fits_the_screen()
    user.follow("Add cover")
    user.press(f"Use 70 MW of {SPARE}")
    assert user.fits_the_screen()
    user.press("Request cover")
    user.sees("1 Jul 2024, 11:00 PT")
    assert user.faults == []
