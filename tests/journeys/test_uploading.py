from datetime import timedelta

from tests.support.cast import REPORT_HEADER
from tests.support.pages import book_of, sheets
from tests.support.visitor import UNIT, Visitor


def test_an_sc_mends_a_file_files_it_and_finds_the_outage(chromium, served_demo):
    sc = Visitor(chromium, served_demo)
    sc.sign_in("Scheduling coordinator")

    def upload(code):
        header = REPORT_HEADER.replace("CURTAILMENT MW", "Derate")
        row = f"77,{code},FORCED,PLANT_TROUBLE,7/20/2024 5:00 PM,7/21/2024,10,Cracked flange"
        content = f"{header},DESCRIPTION\n{row}".encode("utf-16")
        sc.page.get_by_label("Kind").select_option("outages")
        sc.page.get_by_label("Files").set_input_files(
            {"name": "trips.csv", "mimeType": "text/csv", "buffer": content}
        )
        sc.press("Preview")

    def match():
        sc.follow("Match columns")
        sc.page.get_by_label("CURTAILMENT MW").select_option(label="Derate (10)")
        sc.press("Preview")

    sc.follow("Uploads")
    sc.follow("Upload files")
    upload(UNIT.replace("BIRCH", "BRICH"))
    match()
    sc.sees(f"Did you mean {UNIT}?")
    sc.follow("Upload again")
    upload(UNIT)
    match()
    sc.sees("Dates: Saturday 20 July 2024 to Sunday 21 July 2024")
    sc.sees("Forced, 20 Jul 2024, 17:00", "#lines")
    sc.press("Confirm and file")
    sc.sees("Outages added")

    sc.page.keyboard.press("/")
    sc.page.keyboard.type("flange\n")
    sc.follow(f"on {UNIT}")
    sc.sees("Cracked flange")

    sc.page.goto(served_demo.url + "api/v1/docs/#/outages")
    sc.sees("File an outage, or save a draft")
    assert sc.faults == []


def test_an_export_edited_in_a_spreadsheet_updates_its_outage(chromium, served_demo):
    sc = Visitor(chromium, served_demo)
    sc.sign_in("Scheduling coordinator")
    sc.page.goto(served_demo.url + "outages/?kind=forced")
    with sc.page.expect_download() as download:
        sc.follow("Excel")
    titles, *rows = sheets(download.value.path().read_bytes())["outages"]
    end = titles.index("End (PT)")
    row = max((each for each in rows if each[end]), key=lambda each: each[end])
    row[end] += timedelta(days=7)
    later = f"{row[end].day} {row[end]:%b %Y, %H:%M}"
    cells = [[str(cell) for cell in each] for each in (titles, *rows)]

    sc.follow("Import")
    sc.page.get_by_label("Files").set_input_files(
        {"name": "outages.xlsx", "mimeType": "application/zip", "buffer": book_of({"Mine": cells})}
    )
    sc.press("Preview")
    sc.sees(f"→ {later}", "#lines")
    sc.sees(f"To change1 Already on file{len(rows) - 1}", ".figures")
    sc.press("Confirm and file")
    sc.sees("Changed1", ".figures")

    sc.follow(f"Outage {row[0]:.0f}")
    sc.sees(later)
    assert sc.faults == []
