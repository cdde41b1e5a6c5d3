import json
import logging
from datetime import timedelta

import pytest
from django.test import Client

from outages.platform.logs import JsonFormatter, PlainFormatter
from outages.platform.web import limits


def test_too_many_requests_wait_for_the_next_minute(cast, settings, clock):
    settings.REQUESTS_A_MINUTE, api = 2, cast.api("owner")
    answers = [api.get("/api/v1/outages/") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert Client(REMOTE_ADDR="192.0.2.1").get("/sign-in/").status_code == 200
    clock.shift(timedelta(seconds=int(answers[-1]["Retry-After"])))
    assert api.get("/api/v1/outages/").status_code == 200


def test_signing_in_has_a_lower_limit_whatever_the_name(db, monkeypatch):
    monkeypatch.setattr(limits, "SIGN_INS_A_MINUTE", 2)
    tries = ({"username": name, "password": "x"} for name in "abc")
    assert [Client().post("/sign-in/", each).status_code for each in tries] == [200, 200, 429]


def test_a_large_body_is_refused_unread(cast):
    answer = cast.api("owner").post("/api/v1/outages/", {"description": "x" * 12_000_000})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (413, "too_large")


def test_each_request_is_logged_as_json_with_its_id_and_no_key(cast, caplog):
    caplog.set_level(logging.INFO, "radesk.requests")
    caplog.handler.setFormatter(JsonFormatter())
    api = cast.api("owner")
    given = api.get("/api/v1/outages/", headers={"X-Request-ID": "from-the-proxy"})
    made = Client().get("/calendar/secretkey.ics", headers={"X-Request-ID": 'a"b'})

    first, second = map(json.loads, caplog.text.splitlines())
    assert (first["request_id"], first["user"], first["status"]) == ("from-the-proxy", "owner", 200)
    assert (given["X-Request-ID"], made["X-Request-ID"]) == (
        first["request_id"],
        second["request_id"],
    )
    assert (len(second["request_id"]), second["message"]) == (32, "GET /calendar/KEY.ics")


@pytest.mark.parametrize("formatter", [PlainFormatter, JsonFormatter])
def test_what_a_user_typed_cannot_start_a_line_of_the_log(formatter):
    record = logging.makeLogRecord({"msg": "a\nERROR b\r\x1b[2J\u2028c"})
    assert formatter().format(record).isprintable()


def test_limits_hold_in_each_process_while_the_cache_is_down(monkeypatch, caplog):
    tries = []

    def add(*_):
        tries.append(1)
        raise TimeoutError("Timeout reading from socket")

    monkeypatch.setattr(limits, "_counter", limits._Counter())
    monkeypatch.setattr(limits.cache, "add", add)
    assert [limits.is_over("the cache is down", 2) for _ in range(3)] == [False, False, True]
    assert (len(tries), [each.levelname for each in caplog.records]) == (1, ["WARNING"])
