import pytest

URL = "/api/v1/substitutions/"


@pytest.fixture
def body(cast):
    return {
        "outage": cast.file("2024-07-01", "2024-07-13").pk,
        "market": "DA",
        "product": "generic",
        "start": "2024-07-01T00:00:00-07:00",
        "end": "2024-07-13T00:00:00-07:00",
        "substitutes": [{"resource": "C", "mw": "60"}, {"resource": "D", "mw": 40}],
    }


@pytest.mark.parametrize(
    ("market", "start"), [("DA", "03T00"), ("day_ahead", "03T00"), ("RT", "01T11")]
)
def test_the_answer_has_the_start_as_allowed(cast, body, market, start):
    answer = cast.api("owner").post(URL, body | {"market": market})
    assert answer.status_code == 201
    assert (
        answer.json().items()
        >= {
            "status": "submitted",
            "start": f"2024-07-{start}:00:00-07:00",
            "substitutes": [{"resource": "C", "mw": "60.0000"}, {"resource": "D", "mw": "40.0000"}],
        }.items()
    )


def test_the_second_approval_for_the_same_mw_is_a_lost_race(cast, body):
    owner, coordinator = cast.api("owner"), cast.api("coordinator")
    first, second = (f"{URL}{owner.post(URL, body).json()['id']}/" for _ in range(2))
    assert coordinator.post(first + "approve/").json()["status"] == "approved"
    assert not all(each["passed"] for each in coordinator.get(second + "checks/").json()["checks"])
    assert coordinator.post(second + "approve/").status_code == 409
    assert coordinator.post(second + "deny/").status_code == 400
    assert coordinator.post(second + "deny/", {"reason": "Taken."}).json()["status"] == "denied"


@pytest.mark.parametrize(
    ("change", "status", "field"),
    [
        ({"product": "flexible"}, 400, "product"),
        ({"substitutes": []}, 400, "substitutes"),
        ({"substitutes": [{"resource": "C", "mw": 1}] * 2}, 400, "substitutes"),
        ({"substitutes": [{"resource": "C", "mw": "x"}]}, 400, "substitutes.0.mw"),
        ({"substitutes": [{"resource": "RIVAL_B", "mw": 1}]}, 400, "substitutes"),
        ({"outage": 10**30}, 404, "outage"),
    ],
)
def test_refusals(cast, body, change, status, field):
    answer = cast.api("owner").post(URL, body | change)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (status, field)


def test_a_preview_lists_the_free_mw_of_ones_own_resources(cast, body):
    preview = cast.api("owner").post(URL + "preview/", body | {"substitutes": []}).json()
    assert preview["need_mw"] == "100.0000"
    assert [(c["resource"], c["free_mw"]) for c in preview["candidates"]] == [
        ("C", "100.0000"),
        ("D", "60.0000"),
    ]
