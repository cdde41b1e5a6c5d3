"""From issue to dispute to recalculation, in Chromium, with a real worker."""

import re

from tests.support.pages import sheets
from tests.support.visitor import UNIT, Visitor


def test_from_issue_to_dispute_to_recalculation(served_demo, chromium):
    user = Visitor(chromium, served_demo)
    page = user.page

    # The SC reports a week's outage in June. Staff settle June and issue it.
    user.sign_in("Scheduling coordinator")
    user.start_outage("2024-06-24T00:00", "2024-06-29T00:00", "PLANT_TROUBLE")
    user.press("File outage")
    user.sees("The forced outage is on record.")
    outage = page.locator("h1").inner_text().removesuffix(f" on {UNIT}")
    user.sign_in("Settlement staff")
    user.follow("Settle June 2024")
    user.press("Start run")
    user.press("Issue the statement")
    user.sees("June 2024 (version 1) is issued")

    # The SC drills down from its charge to an hour and its outage, and disputes the line.
    user.sign_in("Scheduling coordinator")
    user.follow("June 2024")
    user.follow(UNIT)
    line = page.url
    user.follow("28 Jun 2024, hour 18: 0% available")
    user.sees(f"{outage}, plant trouble: 70 MW", "#behind")
    page.goto(line)
    user.follow("Dispute this line")
    user.fill({"What is wrong": "The unit was back on the 26th."})
    user.press("File the dispute")
    user.sees("The dispute is filed.")

    # A coordinator corrects the outage.
    user.sign_in("Outage coordinator")
    page.goto(f"{line}hours/?day=28")
    user.follow(outage)
    user.follow(re.compile("^Correct"))
    user.fill({"Actual end": "2024-06-26T00:00", "Note": "Telemetry agrees."})
    user.press("Report")
    user.sees("26 Jun 2024, 00:00 PT", ".facts")

    # Staff accept the dispute, read the differences and issue the recalculation.
    user.sign_in("Settlement staff")
    user.follow(f"Answer the dispute of {UNIT}")
    user.fill({"Reason": "The return is corrected."})
    user.press("Accept")
    user.click(page.locator(".figures").get_by_role("link"))
    user.sees("This changes its line by")
    user.follow("Differences")
    user.sees(f"Changed: {outage}", "#results")
    user.sees("the pool's charges fell", "#results")
    user.follow("Lines")
    user.press("Issue the statement")
    user.sees("June 2024 (version 2) is issued")

    # Three of June's 19 workdays are refunded: 70 MW x 3/19 x $4,404, to within a cent.
    user.sign_in("Scheduling coordinator")
    user.follow("June 2024")
    with page.expect_download() as download:
        user.follow("Excel")
    changes = {row[0]: row[4] for row in sheets(download.value.path().read_bytes())["Differences"]}
    assert changes[UNIT] in (-48675.78, -48675.79)
    user.follow("Print")
    page.emulate_media(media="print")
    user.sees("Differences from version 1")
    user.expect(page.get_by_role("link", name="Inbox")).to_be_hidden()
    assert user.faults == []
