"""A correction of elapsed time and a dated uprate, in Chromium."""

from tests.support.visitor import UNIT, Visitor


def test_the_past_changes_only_after_its_dollars_are_seen(served_demo, chromium):
    user = Visitor(chromium, served_demo)
    page = user.page

    # An SC has had 70 MW out for a week, and now says that it was only 30.
    user.sign_in("Scheduling coordinator")
    user.start_outage("2024-06-24T00:00", "2024-07-02T00:00", "PLANT_TROUBLE")
    user.press("File outage")
    user.sees("The forced outage is on record.")
    outage = page.url
    user.click(page.get_by_role("link", name="Change", exact=True))
    user.follow("correct it from the start")
    user.fill({"MW lost": "30", "Why is it changing": "One of two turbines kept running."})
    user.sees("this part waits: up to 40 MW less, 24 Jun 2024, 00:00", "#preview")
    user.press("Save")
    user.sees("Until a coordinator accepts it, that time stands")
    user.sees("Up to 70 of 70 MW", ".facts")
    user.sees("MW lost now30 MW", ".facts")

    # Five of June's 19 workdays: 40 MW x 5/19 x $4,404, to within a cent.
    user.sign_in("Outage coordinator")
    user.follow("Open the queue")
    row = page.get_by_role("row").filter(has_text="Correction").filter(has_text=UNIT)
    user.expect(row).to_contain_text("$46,357.90 at stake")
    user.click(row.get_by_role("link"))
    user.sees("One of two turbines kept running.")
    page.set_viewport_size({"width": 360, "height": 740})
    assert user.fits_the_screen()
    user.press("Accept")
    user.sees(f"on {UNIT} is approved.")
    page.goto(outage)
    user.sees("MW lost30 of 70 MW", ".facts")

    # An uprate from 27 June wins back 10 MW on two workdays: 10 MW x 2/19 x $4,404.
    user.sign_in("Admin")
    page.goto(outage)
    user.follow("Birch Peaker 2")
    user.follow("Edit")
    page.get_by_label("The resource changes from a date").check()
    user.fill({"Changes from": "2024-06-27", "PMax": "80"})
    user.press("Save")
    user.sees("June 2024 \N{MINUS SIGN}$4,635.79", "#movements")
    assert user.fits_the_screen()
    user.press("Save, and move these")
    user.sees("27 Jun 2024 In force PMax (MW): 80, was 70", "#versions")
    assert user.faults == []
