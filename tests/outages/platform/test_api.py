import pytest

from outages.platform.api.models import IdempotencyKey
from outages.requests.models import Outage
from tests.outages.requests.test_api import BODY, URL

KEY = {"Idempotency-Key": "abc"}


def test_a_repeat_gets_the_first_answer_and_acts_once(cast):
    api = cast.api("owner")
    first, second = (api.post(URL, BODY, headers=KEY) for _ in range(2))
    assert (second.status_code, second.json()) == (201, first.json())

    coordinator, approve = cast.api("coordinator"), f"{URL}{Outage.objects.get().pk}/approve/"
    assert [coordinator.post(approve, headers=KEY).status_code for _ in range(2)] == [200, 200]


def test_a_key_cannot_serve_another_request(cast):
    api = cast.api("owner")
    api.post(URL, BODY, headers=KEY)
    assert api.post(URL, BODY | {"curtailment_mw": 1}, headers=KEY).status_code == 409


def test_keys_belong_to_one_user(cast):
    for who in ("owner", "colleague"):
        cast.api(who).post(URL, BODY, headers=KEY)
    assert Outage.objects.count() == 2


def test_a_refusal_frees_its_key(cast):
    api = cast.api("owner")
    assert api.post(URL, BODY | {"curtailment_mw": 999}, headers=KEY).status_code == 400
    assert api.post(URL, BODY, headers=KEY).status_code == 201


def test_a_new_tokens_key_is_not_kept_for_a_repeat(cast):
    api = cast.api("owner")
    first, second = (
        api.post("/api/v1/tokens/", {"name": "x"}, headers=KEY).json() for _ in range(2)
    )
    assert second == first | {"key": None}
    assert first["key"] not in str(IdempotencyKey.objects.get().answer)


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", URL, "{", 400),
        ("POST", URL, "[]", 400),
        ("POST", URL, "null", 400),
        ("GET", URL + "?status=open", "", 400),
        ("GET", URL + "?first_day=9999-12-31", "", 400),
        ("GET", URL + "?cursor=bz14", "", 404),
        ("GET", URL + "999/", "", 404),
        ("POST", "/api/v1/outages", "{}", 404),
        ("DELETE", URL, "", 405),
    ],
)
def test_every_failure_has_the_same_shape(cast, method, path, body, status):
    answer = cast.api("owner").generic(method, path, body, "application/json")
    assert answer.status_code == status
    assert [set(each) for each in answer.json()["errors"]] == [{"code", "field", "message", "rule"}]


def test_a_browsers_session_is_no_api_credential(cast):
    assert cast.browser("owner").get(URL).status_code == 401
