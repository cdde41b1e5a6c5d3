"""A file with headings of its own is read once its sender has matched them."""

from datetime import timedelta

import pytest
from django.core.management import call_command

from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.platform.uploads import lifecycle, services
from outages.platform.uploads.models import UploadedFile
from outages.requests.models import Outage
from settlement.ucap.models import NetLoad
from tests.support.books import xlsx
from tests.support.cast import NOW, REPORT_HEADER, actions
from tests.support.reading import faults
from tests.support.uploads import confirm, counts, errors, send, worked

DEMAND = "Demand by hour\n\nTime,Current demand\n2024-06-01 00:00,21092.5\n"
MATCH = {"start": "Time", "net_load_mw": "Current demand"}


def match(actor, upload, columns=MATCH):
    return worked(services.match_columns(actor=actor, now=NOW, upload=upload, columns=columns))


def is_kept(upload):
    return UploadedFile.objects.get(upload=upload).content is not None


def test_the_page_offers_the_headings_and_the_match_is_remembered(cast):
    browser, upload = cast.browser("admin"), send(cast.admin, "net_load", DEMAND)
    url = f"{upload.get_absolute_url()}match/"
    assert url in browser.get(upload.get_absolute_url()).text
    assert "Current demand (21092.5)" in browser.get(url).text
    assert "matched to two columns" in browser.post(url, dict.fromkeys(MATCH, "Time")).text
    assert browser.post(url, MATCH).status_code == 302
    upload.refresh_from_db()
    assert counts(confirm(cast.admin, worked(upload))) == [1, 0, 0]
    assert NetLoad.objects.get().total_w == 21_092_500_000
    assert actions(upload) == ["sent", "refused", "matched", "previewed", "confirmed", "stored"]
    assert not is_kept(upload)

    later = send(cast.admin, "net_load", xlsx([["CURRENT DEMAND", "Time"], [5, "2024-06-02"]]))
    assert counts(later) == [1, 0, 0]
    assert "as you matched them before" in browser.get(later.get_absolute_url()).text
    assert confirm(cast.admin, later).status == "stored"
    assert send(cast.settlement, "net_load", DEMAND).status == "refused"  # It is not theirs.
    assert send(cast.admin, "net_load", "start,net_load_mw\n2024-06-03,1").matches == {}


def test_an_sc_matches_the_one_column_that_is_missing_through_the_api(cast):
    header = REPORT_HEADER.replace("CURTAILMENT MW", "Derate")
    upload = send(cast.owner, "outages", f"{header}\n7,A,FORCED,PLANT_TROUBLE,7/8/2024,7/9/2024,40")
    api, url = cast.api("owner"), f"/api/v1/uploads/{upload.pk}/"
    assert api.get(url).json()["headings"][-1] == {"text": "Derate", "example": "40"}
    for wrong in ({"curtailment_mw": "Other"}, {"colour": "Derate"}, {}):
        assert api.post(f"{url}match/", {"columns": wrong}).status_code == 400
    answer = api.post(f"{url}match/", {"columns": {"curtailment_mw": "Derate"}})
    assert (answer.status_code, answer.json()["matches"]) == (202, {"CURTAILMENT MW": "Derate"})
    upload.refresh_from_db()
    confirm(cast.owner, worked(upload))
    assert Outage.objects.get().curtailment_mw == 40


def test_a_wrong_match_can_be_mended_and_is_not_remembered(cast):
    swapped = dict(zip(MATCH, reversed(MATCH.values()), strict=True))
    upload = match(cast.admin, send(cast.admin, "net_load", DEMAND), swapped)
    assert "column start: '21092.5' cannot be used" in errors(upload)[0]
    with pytest.raises(Forbidden):
        match(cast.settlement, upload)
    assert match(cast.admin, upload).status == "previewed"
    services.discard_upload(actor=cast.admin, now=NOW, upload=upload)
    assert send(cast.admin, "net_load", DEMAND).matches == {}


def test_a_refused_file_is_kept_only_while_it_can_be_matched(cast):
    assert not is_kept(send(cast.admin, "net_load", "start,net_load_mw\nsoon,1"))
    first, second = (send(cast.admin, "net_load", DEMAND) for _ in range(2))
    assert (is_kept(first), is_kept(second)) == (False, True)
    lifecycle.expire_uploads(now=NOW + timedelta(hours=25))
    assert (is_kept(second), actions(second)[-1]) == (False, "files_deleted")
    with pytest.raises(Conflict, match="Send the file again"):
        match(cast.admin, second)


def test_a_command_says_how_to_match_and_what_is_wrong_with_a_match(cast):
    with pytest.raises(RuleBroken, match="say so with --column"):
        cast.load("net_load", DEMAND)
    for option, fault in (("start", "COLUMN=HEADING"), ("when=Time", "'when' is not a column")):
        with pytest.raises(RuleBroken, match=fault):
            call_command("load", "net_load", "a.csv", f"--column={option}")
    (fault,) = faults("net_load", DEMAND, matches={"start": "Hour"})
    assert "No row has the headings that were matched: Hour." in fault
