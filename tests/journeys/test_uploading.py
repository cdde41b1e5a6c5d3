from tests.support.cast import REPORT_HEADER
from tests.support.visitor import UNIT, Visitor


def test_an_sc_mends_a_file_files_it_and_finds_the_outage(chromium, served_demo):
    sc = Visitor(chromium, served_demo)
    sc.sign_in("Scheduling coordinator")

    def upload(code):
        row = f"77,{code},FORCED,PLANT_TROUBLE,7/20/2024 5:00 PM,7/21/2024,10,Cracked flange"
        content = f"{REPORT_HEADER},DESCRIPTION\n{row}".encode("utf-16")
        sc.page.get_by_label("Kind").select_option("outages")
        sc.page.get_by_label("Files").set_input_files(
            {"name": "trips.csv", "mimeType": "text/csv", "buffer": content}
        )
        sc.press("Preview")

    sc.follow("Uploads")
    sc.follow("Upload files")
    upload(UNIT.replace("BIRCH", "BRICH"))
    sc.sees(f"Did you mean {UNIT}?")
    sc.follow("Upload again")
    upload(UNIT)
    sc.sees(f"{UNIT}: forced, 20 Jul 2024, 17:00")
    sc.press("Confirm and file")
    sc.sees("Outages added")

    sc.page.keyboard.press("/")
    sc.page.keyboard.type("flange\n")
    sc.follow(f"on {UNIT}")
    sc.sees("Cracked flange")

    sc.page.goto(served_demo.url + "api/v1/docs/#/outages")
    sc.sees("File an outage, or save a draft")
    assert sc.faults == []
