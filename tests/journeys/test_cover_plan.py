"""The cover plan, from the home page to the statement, in Chromium."""

from tests.support.visitor import Visitor


def test_the_plan_is_filed_in_one_action_and_the_statement_charges_what_it_said(
    served_demo, chromium
):
    user = Visitor(chromium, served_demo, viewport={"width": 390, "height": 800})
    page = user.page

    def figure(name):
        return page.locator(f".figures div:has(dt:text-is('{name}')) dd").first.inner_text()

    user.sign_in("Scheduling coordinator")
    before = figure("Expected charges")
    assert user.fits_the_screen()
    user.follow("The cover plan saves")
    after = figure("Charge with it")
    assert figure("Charge without the plan") == before != after
    assert user.fits_the_screen()
    count = page.locator("#plan td.period").count()
    user.press(f"File these {count} requests")
    user.sees(f"Filed {count} requests for cover")
    filed = [each.get_attribute("href") for each in page.locator("tbody tr td:first-child a").all()]
    user.follow("Cover plan")
    user.sees("No cover is worth buying", "#plan")

    page.set_viewport_size({"width": 1280, "height": 800})
    user.sign_in("Outage coordinator")
    for address in reversed(filed[:count]):
        page.goto(served_demo.url + address[1:])
        page.get_by_label("Reason").first.fill("The SC's plan needs all of them.")
        user.press("Approve")
        user.sees("is approved.")

    user.sign_in("Settlement staff")
    user.follow("Settle a month")
    user.fill({"Month": "2024-07"})
    user.press("Start run")
    user.sees("Pool opened with")
    run = page.url
    user.sign_in("Scheduling coordinator")
    assert figure("Expected charges") == after
    page.goto(run + "statement/")
    user.sees(after)
    assert user.faults == []
