import pytest

from outages.requests.models import Outage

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
        ("first_day=2024-07-13", ["07-15"]),
        ("last_day=2024-07-14", ["07-08"]),
    ],
)
def test_filters(cast, query, starts):
    cast.file(description="Boiler leak")
    cast.request(on="RIVAL_B")
    results = cast.api("auditor").get(f"{URL}?{query}").json()["results"]
    assert [each["start"][5:10] for each in results] == starts
