from datetime import timedelta

from django.utils import timezone

from tests.support.cast import NOW

OUTAGES = "/api/v1/outages/"
FILING = {
    "resource": "A",
    "kind": "forced",
    "nature_of_work": "PLANT_TROUBLE",
    "start": "2024-07-08T00:00",
    "curtailment_mw": "5",
    "description": "",
}


def test_a_token_expires_and_so_does_any_that_it_issues(cast, clock):
    api = cast.api("owner", expires_at=NOW + timedelta(days=1))
    child = api.post("/api/v1/tokens/", {"name": "Child", "expires_at": "2030-01-01"}).json()
    assert child["expires_at"] == "2024-07-02T09:00:00-07:00"
    clock.shift(timedelta(days=1, seconds=-1))
    assert api.get(OUTAGES).status_code == 200
    clock.shift(timedelta(seconds=1))
    assert "expired on 2 Jul 2024" in api.get(OUTAGES).json()["errors"][0]["message"]


def test_a_read_only_token_reads_and_previews(cast):
    api = cast.api("owner", scope="read")
    answers = (
        api.get(OUTAGES),
        api.post(f"{OUTAGES}preview/", FILING),
        api.post(OUTAGES, FILING),
        api.post("/api/v1/tokens/", {"name": "Wider"}),
    )
    assert [each.status_code for each in answers] == [200, 200, 403, 403]


def test_a_calendars_key_opens_no_route(cast):
    assert cast.api("owner", scope="calendar").get(OUTAGES).status_code == 401


def ids(answer):
    return {each["id"] for each in answer.json()["results"]}


def test_changed_since_a_time_finds_decisions_and_loaded_rows(cast, clock):
    api, decided = cast.api("owner"), cast.request()
    cast.file()
    clock.shift(timedelta(hours=1))
    cast.accept(decided, now=timezone.now())
    cast.report("1,C,FORCED,PLANT_TROUBLE,2024-06-01,2024-06-02,1")

    found = ids(api.get(OUTAGES, {"changed_since": "2024-07-01T09:30"}))

    assert found == {decided.pk, cast.resource("C").outages.get().pk}
    assert api.get(OUTAGES, {"changed_since": "lately"}).json()["errors"][0]["field"]


def test_the_audit_position_finds_a_change_that_was_received_earlier(cast, clock):
    api = cast.api("owner")
    cast.file()
    position = api.get(OUTAGES)["Audit-Position"]
    late = cast.request(now=NOW - timedelta(minutes=1))
    assert ids(api.get(OUTAGES, {"changed_after": position})) == {late.pk}
