"""Filing, changing and reviewing in Chromium, with a real worker for the e-mail."""

from tests.support.processes import eventually
from tests.support.visitor import SPARE, UNIT, Visitor


def test_filing_changing_and_reviewing(with_demo, served_demo, chromium, tmp_path):
    user = Visitor(chromium, served_demo)
    page = user.page

    # Filing: the dates show which kinds are open, and a spare unit is one click.
    user.sign_in("Scheduling coordinator")
    user.start_outage("2024-07-22T07:00", "2024-07-24T16:00", "PLANT_MAINTENANCE")
    user.sees("Suggested", "#kind-without_replacement")
    user.sees("File by 14 Jul 2024, 23:59 PT", "#kind-with_replacement")
    user.sees("Taken at most 7 days before the start", "#kind-short_notice")
    page.get_by_label("Maintenance with replacement").check()
    user.sees("has no replacement", "#preview")
    user.press(f"Use 70 MW of {SPARE}")
    user.sees("up to 70 MW, is replaced", "#preview")
    page.get_by_text("The MW lost changes along the way").click()
    user.press("Add another step")
    for row, (at, mw) in enumerate((("2024-07-23T07:00", "50"), ("2024-07-24T00:00", "20"))):
        page.get_by_label("From (PT)").nth(row).fill(at)
        page.get_by_label("Then MW lost").nth(row).fill(mw)
    user.press("File outage")
    user.sees("3 segments")
    outage, address = page.locator("h1").inner_text(), page.url
    page.get_by_text("Add a comment or a file").click()
    (tmp_path / "plan.txt").write_text("The work plan.")
    user.fill({"Comment": "The crew is booked."})
    page.get_by_label("File optional").set_input_files(tmp_path / "plan.txt")
    user.press("Send")
    user.sees("plan.txt", "#discussion")

    # Reviewing: one of two in a bulk approval is refused, with its cause.
    user.sign_in("Outage coordinator")
    user.follow("Open the queue")
    user.follow(outage)
    user.sees("Without this request", "#headroom")
    user.sees("This request", "#overlaps")
    user.follow("Queue")
    page.get_by_role("checkbox", name=outage).check()
    page.get_by_role("checkbox", name="BREAKE_1_CC1").check()
    page.get_by_label("Reason").press("Enter")
    user.press("Approve")
    user.sees("1 request is approved.")
    user.sees("May be approved from 25 Jul 2024", "#refused")

    # Changing: the SC hears by inbox and e-mail, and asks for a day more.
    mail = with_demo.home / "demo" / "mail"
    eventually(
        lambda: any(
            address in each.read_text() and "is approved" in each.read_text()
            for each in mail.glob("*")
        )
    )
    user.sign_in("Scheduling coordinator")
    user.follow("Inbox")
    user.press(f"Open: {outage} is approved")
    user.sees("Replacement in force")
    user.click(page.get_by_role("link", name="Change", exact=True))
    user.fill({"End": "2024-07-25T16:00", "Why is it changing": "A part is late."})
    user.sees("a coordinator decides it", "#preview")
    user.press("Request change")
    user.sees("The approved version stands.")
    change = page.locator("h1").inner_text()

    user.sign_in("Outage coordinator")
    user.follow("Open the queue")
    page.get_by_label("Kind").select_option("change")
    page.wait_for_url("**kind=change**")
    user.follow(change)
    user.sees("+20 MW", "#difference")
    user.press("Approve")
    page.goto(address)
    user.sees("25 Jul 2024, 16:00 PT", ".facts")

    # A forced outage over a period just denied is flagged, and a person concludes.
    user.follow("Reviews")
    user.click(page.get_by_role("row").filter(has_text="Denied request").get_by_role("link").first)
    user.sees("which this outage overlaps")
    page.get_by_label("Concern about factor 3").check()
    page.get_by_label("Refer for a report").check()
    user.fill({"Basis": "The same valve, on the same days."})
    user.press("Record review")
    user.sees("Referred", "#results")

    user.follow("Timeline")
    page.get_by_label("Group by").select_option("sc")
    user.sees("NORTH", ".fleet")
    user.sees(UNIT, ".fleet")
    assert user.faults == []


def test_an_outage_with_no_end_is_filed_explained_and_closed_from_a_phone(served_demo, chromium):
    user = Visitor(chromium, served_demo, viewport={"width": 360, "height": 740})
    user.sign_in("Scheduling coordinator")
    user.start_outage("2024-07-01T08:15", "", "PLANT_TROUBLE")
    user.press("File outage")
    user.sees("Not known", ".facts")
    user.follow("Explain")
    user.fill({"What has been done": "Oil changed.", "Estimated return": "2024-07-01T12:00"})
    user.press("Send explanation")
    user.sees("Given", "#explanation")
    assert user.fits_the_screen()
    user.follow("Report return")
    user.press("Report")
    user.sees("Returned", ".titled")
    for link in ("Inbox", "Timeline"):
        user.follow(link)
        assert user.fits_the_screen()
    assert user.faults == []


def test_a_filter_chosen_while_the_page_still_loads_is_applied(served_demo, chromium):
    user, held = Visitor(chromium, served_demo), []
    user.sign_in("Outage coordinator")
    user.page.wait_for_load_state()
    user.page.route("**/htmx*.js", lambda route: held.append(route))
    address = served_demo.url + "timeline/"
    user.page.goto(address, wait_until="commit")
    user.page.get_by_label("Group by").select_option("sc")
    user.page.unroute_all()
    user.sees("NORTH", ".fleet")
    assert held
