"""An export of the outage list, edited in a spreadsheet and uploaded, updates those outages."""

import csv
import io

import pytest

from outages.platform.audit.models import Entry
from outages.requests.models import Outage
from tests.support.cast import fresh, pt, segments
from tests.support.pages import book_of, workbook
from tests.support.uploads import confirm, counts, errors, send

START, END, MW, STEPS = "Start (PT)", "End (PT)", "MW lost", "MW steps"


def exported(cast, who="owner"):
    """By number, as Excel holds the rows."""
    titles, *rows = workbook(cast.browser(who).get("/outages/?export=xlsx"))["outages"]
    return {int(row[0]): dict(zip(titles, row, strict=True)) for row in rows}


def saved(rows, encoding="cp1252"):
    """As Excel in the US saves a CSV: no seconds, no zones, and its own letters."""

    def shown(cell):
        if hasattr(cell, "month"):
            return f"{cell.month}/{cell.day}/{cell:%Y %H:%M}"
        return f"{cell:.10g}" if isinstance(cell, float) else cell

    text, rows = io.StringIO(), list(rows)
    csv.writer(text).writerows([rows[0], *(map(shown, row.values()) for row in rows)])
    return text.getvalue().encode(encoding, "replace")


def upload(cast, *rows):
    return send(cast.owner, "outages", saved(rows))


def edit(cast, outage, **cells):
    return upload(cast, exported(cast)[outage.pk] | cells)


def charge(cast):
    return cast.settle().lines.get(resource__code="A").charge_usd


def line(sent):
    (only,) = sent.outcome["lines"]
    return only


def test_an_unedited_export_changes_nothing_whatever_excel_did_to_it(cast):
    second_hour = "2024-11-03 01:30-08:00"
    steps = {"2024-11-03 01:30": 5, second_hour: "7.123456"}
    cast.file(
        "2024-11-02 08:00:45", "2024-11-04", steps=steps, description="=Fuite à l'est → 3\r\nx"
    )
    cast.file("2024-11-01", second_hour, on="C")
    cast.file("2024-06-30", None, mw="0.1")
    cast.start(cast.accept(cast.request()), "2024-07-15 03:00")
    cast.file(on="D", mw=1, draft=True)
    cast.report(
        "7,C,FORCED,PLANT_TROUBLE,2024-06-01,2024-06-02,9",
        "7,C,FORCED,PLANT_TROUBLE,2024-06-03,2024-06-04,4",
    )
    browser = cast.browser("owner")
    as_csv, as_excel = (browser.get("/outages/", {"export": e}).content for e in ("csv", "xlsx"))
    misread = as_csv.decode("cp1252").encode()
    for content in (as_csv, as_excel, misread, saved(exported(cast).values())):
        entries = Entry.objects.exclude(record_type="upload").count()
        stored = confirm(cast.owner, send(cast.owner, "outages", content))
        assert (errors(stored), counts(stored)) == ([], [0, 0, 6])
        assert not any(each["notes"] for each in stored.outcome["lines"])
        assert not any("ignored" in each for each in stored.outcome["warnings"])
        assert Entry.objects.exclude(record_type="upload").count() == entries


def test_the_preview_prices_each_row_as_the_statement_does_and_then_links_to_it(cast):
    outage = cast.file("2024-07-08", "2024-07-10")
    row = exported(cast)[outage.pk]
    copy = row | {"No.": "", START: "2024-07-12", END: "2024-07-13", "Status": ""}
    before_usd = charge(cast)

    sent = upload(
        cast,
        row | {END: "2024-07-12 06:00", "Cover": "x", "Cost": "$1"},
        copy | {"Cover": "", "Cost": ""},
    )

    longer, new = sent.outcome["lines"]
    assert longer["changes"] == ["End: 10 Jul 2024, 00:00 PT → 12 Jul 2024, 06:00 PT"]
    assert (longer["action"], longer["cost_usd"]) == ("update", "40036.37")
    assert (new["action"], new["cost_usd"], new["record"]) == ("file", "20018.18", None)
    assert new["overlaps"] == [
        {"text": f"Outage {outage.pk}: 100 MW", "url": f"/outages/{outage.pk}/"}
    ]
    assert (sent.outcome["cost_usd"], fresh(outage).version) == ("60054.55", 1)

    page = cast.browser("owner").get(confirm(cast.owner, sent).get_absolute_url())

    assert f'href="{Outage.objects.latest("pk").get_absolute_url()}"' in page.text
    assert "+$60,054.55" in page.text
    assert str(charge(cast) - before_usd) == "60054.55"
    assert counts(upload(cast, row | {END: "2024-07-12 06:00"}, copy)) == [0, 0, 2]
    assert (
        cast.api("owner").get(f"/api/v1/uploads/{sent.pk}/").json()["outcome"]["lines"][1]["record"]
    )


def test_an_edit_keeps_the_seconds_and_steps_that_it_does_not_touch(cast):
    outage = cast.file("2024-07-08 08:00:45", steps={"2024-07-09 10:00:30": 40})
    confirm(cast.owner, edit(cast, outage, **{END: "Not known"}))
    assert fresh(outage).curve.times[:2] == (pt("2024-07-08 08:00:45"), pt("2024-07-09 10:00:30"))
    assert segments(outage)[1] == ("07-09 10:00", None, 40)


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        ({STEPS: "90 MW; 30 MW from 2024-07-09 00:00; 5 from 7/10/2024"}, (90, 30, 5)),
        ({STEPS: "20 MW from 2024-07-11 00:00"}, (100, 20)),
        ({STEPS: "", MW: 70}, (70,)),
    ],
)
def test_steps_are_edited_in_their_cell(cast, cells, levels):
    outage = cast.file(steps={"2024-07-09": 40})
    assert exported(cast)[outage.pk][STEPS] == "100 MW; 40 MW from 2024-07-09 00:00"
    confirm(cast.owner, edit(cast, outage, **cells))
    assert fresh(outage).curve.levels_mw == levels


def test_a_cell_that_cannot_be_applied_is_named(cast):
    outage = cast.file(steps={"2024-07-09": 40}, description="Leak.")
    row = exported(cast)[outage.pk]
    for title, cell, fault in (
        (MW, 70, "MW lost: Its steps lose at most 100 MW"),
        (START, "2024-07-10", "MW steps: Each step must come after the start"),
        (STEPS, "60, then 40", "Write the steps as"),
        (END, "2025-03-09 02:30", "02:30 does not exist on that day"),
        (END, "2024-12-01T00:00:00-07:00", "Pacific time is then -0800"),
        ("Status", "Cancelled", "Status: An upload cannot set a status"),
        (
            "Resource",
            "C",
            "is on A, which cannot change",
        ),
        ("Kind", "Planned maintenance", "Kind: A report cannot become a request"),
        ("Description", "", "Description: It needs a description"),
    ):
        assert fault in errors(upload(cast, row | {title: cell}))[0]
    assert "row 3, column No.: An earlier row is outage" in errors(upload(cast, row, row))[0]


def test_a_stale_row_is_refused_if_it_was_edited_and_otherwise_undoes_nothing(cast):
    outage, request = cast.file(), cast.request()
    rows = exported(cast)
    waiting = upload(cast, rows[outage.pk] | {MW: 80})
    cast.edit(outage, mw=60)
    cast.accept(request)

    assert "has changed since this file was exported" in errors(confirm(cast.owner, waiting))[0]
    unedited = confirm(cast.owner, upload(cast, *rows.values()))
    assert (counts(unedited), fresh(outage).curtailment_mw) == ([0, 0, 2], 60)
    assert "This row was not edited" in unedited.outcome["lines"][0]["notes"][0]


def test_another_scs_row_is_refused_as_one_that_does_not_exist(cast):
    rivals = cast.file(on="RIVAL_B")
    row = exported(cast, "outsider")[rivals.pk] | {MW: 1}
    real, unreal = (errors(upload(cast, row | {"No.": pk})) for pk in (rivals.pk, 999_999))
    assert f"You have no outage {rivals.pk}." in real[0]
    assert [each.replace("999999", str(rivals.pk)) for each in unreal] == real


@pytest.mark.parametrize(
    "cells", [{MW: 10}, {END: "2024-06-25"}, {"Nature of work": "Transmission induced"}]
)
def test_what_would_lower_an_elapsed_charge_waits_for_a_coordinator(cast, cells):
    outage = cast.file("2024-06-24", "2024-06-28")
    course = outage.course
    stored = confirm(cast.owner, edit(cast, outage, **cells))
    assert "only if a coordinator accepts it" in line(stored)["notes"][0]
    assert (line(stored)["cost_usd"], fresh(outage).course) == ("0.00", course)
    assert outage.corrections.get().status == "submitted"


def test_more_time_on_an_approved_outage_is_a_change_request_and_is_asked_once(cast):
    outage = cast.accept(cast.request())
    row = exported(cast)[outage.pk] | {END: "2024-07-18"}
    assert line(confirm(cast.owner, upload(cast, row)))["action"] == "ask"
    assert (fresh(outage).end_at, outage.changes.get().status) == (pt("2024-07-17"), "submitted")
    assert counts(upload(cast, row)) == [0, 0, 1]


def test_a_row_that_lost_its_number_does_not_file_a_draft(cast):
    draft = cast.file(draft=True)
    assert "this draft outage would be filed as new" in errors(edit(cast, draft, **{"No.": ""}))[0]
    assert counts(edit(cast, draft, **{"No.": "", "Status": ""})) == [1, 0, 0]


def test_a_time_of_discovery_is_not_dropped_in_silence(cast):
    sent = edit(cast, cast.file(), **{"Discovered (PT)": "2024-07-01 08:00"})
    assert "read only for a new outage" in line(sent)["notes"][0]


def test_a_loaded_outage_is_not_edited(cast):
    cast.report("7,A,FORCED,PLANT_TROUBLE,2024-06-03,2024-06-04,100")
    assert "A loaded outage is history" in errors(edit(cast, Outage.objects.get(), **{MW: 1}))[0]


def test_a_sheet_typed_with_the_lists_headings_files_outages_of_the_suggested_kind(cast):
    rows = [
        ["Resource", "Kind", "Nature of work", "Start", "End", "MW lost", "Remarks"],
        ["a", "", "Plant maintenance", "2024-07-22", "2024-07-26", 100, ""],
        ["A", "Forced", "Plant trouble", "2024-07-25", "", 5, ""],
    ]
    sent = send(cast.owner, "outages", book_of({"Mine": rows}))
    assert "'Remarks' is not one of this kind's" in sent.outcome["warnings"][0]
    assert sent.outcome["lines"][1]["overlaps"] == [{"text": "Row 2: 100 MW", "url": ""}]
    confirm(cast.owner, sent)
    assert [each.kind for each in Outage.objects.order_by("pk")] == [
        "without_replacement",
        "forced",
    ]
