import pytest

from outages.requests.models import Outage
from tests.support.cast import pt

URL = "/api/v1/outages/"
BODY = {
    "resource": "A",
    "kind": "without_replacement",
    "nature_of_work": "PLANT_MAINTENANCE",
    "start": "2024-07-15T07:00:00Z",
    "end": "2024-07-17T00:00",
    "curtailment_mw": 12.5,
    "description": "Inspection",
}


def test_file_read_and_decide(cast):
    filed = cast.api("owner").post(URL, BODY | {"status": "approved", "received_at": "2020-01-01"})

    assert filed.status_code == 201
    assert (
        filed.json().items()
        >= {
            "status": "submitted",
            "resource": "A",
            "sc": "OWN",
            "start": "2024-07-15T00:00:00-07:00",
            "end": "2024-07-17T00:00:00-07:00",
            "curtailment_mw": "12.5000",
            "received_at": "2024-07-01T09:00:00-07:00",
            "filed_by": "owner",
        }.items()
    )
    assert cast.api("colleague").get(URL).json() == {"results": [filed.json()], "next": None}

    coordinator, url = cast.api("coordinator"), f"{URL}{filed.json()['id']}/"
    assert len(coordinator.get(url + "checks/").json()["checks"]) == 4
    assert coordinator.post(url + "approve/").json()["status"] == "approved"
    again = coordinator.post(url + "deny/", {"reason": "No."})
    assert (again.status_code, again.json()["errors"][0]["code"]) == (409, "wrong_state")
    assert cast.api("owner").post(url + "cancel/").json()["status"] == "cancelled"
    history = cast.api("owner").get(url + "history/").json()["results"]
    assert [(each["action"], each["via"]) for each in history] == [
        ("cancelled", "api"),
        ("approved", "api"),
        ("filed", "api"),
    ]


def test_a_broken_rule_names_its_field_and_tariff_section(cast):
    answer = cast.api("owner").post(URL, BODY | {"start": "2024-07-04T00:00"})
    assert answer.status_code == 400
    assert answer.json()["errors"] == [
        {
            "code": "minimum_notice",
            "field": "start",
            "message": "Needs 8 days' notice; this gives 3 days. "
            "Kinds still open for these dates: forced.",
            "rule": "9.3.1.3.3.2(b)",
        }
    ]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("start", "tomorrow"),
        ("start", 5),
        ("start", "2025-03-09T02:30"),
        ("end", "9999-12-31T23:59"),
        ("end", None),
        ("curtailment_mw", "NaN"),
        ("curtailment_mw", "1e30"),
        ("curtailment_mw", "-1"),
        ("curtailment_mw", "0.0000001"),
        ("description", "a\x00b"),
        ("resource", ["A"]),
        ("kind", "sudden"),
        ("steps", "many"),
        ("emergency_return_minutes", -1),
        ("replacements", [{"resource": "RIVAL_B", "mw": 1}]),
        ("link", "change"),
    ],
)
def test_bad_input_is_refused_at_its_field(cast, field, value):
    answer = cast.api("owner").post(URL, BODY | {field: value})
    assert (answer.status_code, [each["field"] for each in answer.json()["errors"]]) == (
        400,
        [field],
    )
    assert not Outage.objects.exists()


def test_a_rivals_resource_looks_like_one_that_does_not_exist(cast):
    rival, absent = (
        cast.api("owner").post(URL, BODY | {"resource": r}) for r in ("RIVAL_B", "X_Y")
    )
    assert rival.status_code == absent.status_code == 404
    assert rival.text.replace("RIVAL_B", "X_Y") == absent.text


def test_a_preview_gives_the_checks_and_files_nothing(cast):
    cast.plans("C,2024-07-01,2024-07-31,90,0,LSE1")
    preview = cast.api("owner").post(URL + "preview/", BODY | {"resource": "C"}).json()
    assert preview["ra_lost_mw"] == "2.5000"
    assert all(check["passed"] for check in preview["checks"])
    assert not Outage.objects.exists()


@pytest.mark.parametrize(
    ("query", "starts"),
    [
        ("kind=forced", ["07-08"]),
        ("status=submitted", ["07-15"]),
        ("sc=RIVAL", ["07-15"]),
        ("q=unit+boiler", ["07-08"]),
        ("area=fresno", ["07-08"]),
        ("first_day=2024-07-13", ["07-15"]),
        ("last_day=2024-07-14", ["07-08"]),
    ],
)
def test_filters(cast, query, starts):
    cast.file(description="Boiler leak")
    cast.request(on="RIVAL_B")
    results = cast.api("auditor").get(f"{URL}?{query}").json()["results"]
    assert [each["start"][5:10] for each in results] == starts


def test_a_preview_lists_the_kinds_and_spare_units(cast):
    preview = cast.api("owner").post(URL + "preview/", BODY | {"kind": "with_replacement"}).json()
    assert preview["replacement_mw"] == "12.5000"
    assert preview["spare"] == [{"resource": code, "mw": "12.5000"} for code in "CD"]
    assert {each["kind"]: each["last_at"] for each in preview["kinds"] if each["is_open"]} == {
        "forced": "2024-07-01T10:00:00-07:00",
        "without_replacement": "2024-07-07T23:59:59-07:00",
        "with_replacement": "2024-07-07T23:59:59-07:00",
    }


def test_a_forced_outage_with_no_end_is_sent_back_with_none(cast):
    filed = cast.api("owner").post(URL, BODY | {"kind": "forced", "end": None}).json()
    assert (filed["end"], filed["schedule"][0]["end"]) == (None, None)


def test_from_draft_through_a_change_to_the_return(cast, clock):
    owner, coordinator = cast.api("owner"), cast.api("coordinator")
    body = BODY | {
        "kind": "with_replacement",
        "draft": True,
        "steps": [{"start": "2024-07-16T00:00", "curtailment_mw": 40}],
        "replacements": [{"resource": "c", "mw": 40}],
    }
    draft = owner.post(URL, body).json()
    url = f"{URL}{draft['id']}/"
    assert [step["curtailment_mw"] for step in draft["schedule"]] == ["12.5000", "40.0000"]
    edited = owner.patch(url, {"version": 1, "description": "Rotor"}).json()
    assert edited == draft | {"version": 2, "description": "Rotor"}
    steps = [
        (owner, "submit"),
        (coordinator, "study"),
        (coordinator, "hold"),
        (coordinator, "approve"),
    ]
    statuses = [
        api.post(f"{url}{name}/", {"reason": "Why."}).json()["status"] for api, name in steps
    ]
    assert statuses == ["submitted", "in_study", "on_hold", "approved"]

    longer = {"version": owner.get(url).json()["version"], "end": "2024-07-18T00:00"}
    assert owner.post(url + "preview/", longer).json()["needs_change_request"]
    assert owner.patch(url, longer).json()["errors"][0]["code"] == "needs_change_request"
    assert owner.post(url + "changes/", longer | {"version": 1}).status_code == 409
    change = owner.post(url + "changes/", longer).json()
    assert change["difference"][-1]["approved_mw"] == "0.0000"
    assert (
        coordinator.post(f"/api/v1/changes/{change['id']}/approve/").json()["status"] == "approved"
    )

    clock.move_to(pt("2024-07-18"))
    assert owner.post(url + "start/", {"start": "2024-07-15T01:00"}).json()["status"] == "out"
    returned = owner.post(url + "return/", {"end": "2024-07-17T23:30"}).json()
    assert (returned["status"], returned["actual_end"]) == ("returned", "2024-07-17T23:30:00-07:00")
    assert returned["schedule"][-1]["end"] == "2024-07-18T00:00:00-07:00"


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"description": "No version"}, "version"),
        ({"version": 1, "steps": [{"start": "2024-07-16T00:00"}]}, "steps.0.curtailment_mw"),
        ({"version": 1, "kind": "sudden"}, "kind"),
        ({"version": 1, "end": "2024-07-01T00:00"}, "end"),
    ],
)
def test_a_bad_edit_is_refused_at_its_field(cast, body, field):
    answer = cast.api("owner").patch(f"{URL}{cast.request().pk}/", body)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)
