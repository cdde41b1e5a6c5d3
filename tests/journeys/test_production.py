"""The production recipe's parts, each in its own process. The test plays the proxy."""

import json

import pytest

from tests.support.processes import eventually

PROXIED = {
    "Host": "desk.radesk.example",
    "X_Forwarded_Proto": "https",
    "X_Forwarded_For": "x, 192.0.2.1",
}


def test_the_parts_serve_only_https_and_settle_a_month(on_services):
    desk = on_services
    desk.environment |= {"RADESK_PRODUCTION": "1", "RADESK_URL": "https://desk.radesk.example"}
    assert "no issues" in desk.run("check", "--deploy", "--fail-level=WARNING").stdout
    key = desk.run("adduser", "staff", "--role", "settlement", "--token").stdout.strip()
    watcher = "Bearer " + desk.run("adduser", "watch", "--role=auditor", "--token").stdout.strip()
    headers = PROXIED | {"Authorization": f"Token {key}", "Content_Type": "application/json"}

    with desk.serve("--processes", 2, command=("start", "web")) as web:
        status, answer, _ = web.ask("sign-in/")
        assert (status, answer["Location"]) == (301, "https://desk.radesk.example/sign-in/")
        _, answer, _ = web.ask("sign-in/", **PROXIED)
        assert ("Secure" in answer["Set-Cookie"], "Strict-Transport-Security" in answer) == (
            True,
            True,
        )
        assert (web.ask("healthz")[0], web.ask("readyz")[0]) == (200, 503)
        _, answer, _ = web.ask("api/v1/settlement-runs/", '{"month": "2024-06"}', **headers)

        with (
            desk.start("start", "worker-2"),
            desk.start("start", "notifier"),
            desk.start("start", "scheduler"),
        ):
            eventually(lambda: '"done"' in web.ask("api/v1/settlement-runs/1/", **headers)[2])
            eventually(lambda: web.ask("readyz")[0] == 200)

        assert web.ask("metrics")[0] == 401
        for _ in range(8):
            web.ask("healthz")
        counted = 'radesk_requests_total{method="GET",route="healthz",status="200"} 9.0'
        assert all(counted in web.ask("metrics", Authorization=watcher)[2] for _ in range(4))

    lines = map(json.loads, web.process.log.read_text().splitlines())
    queued, served = (each for each in lines if each["request_id"] == answer["X-Request-ID"])
    assert (queued["message"], served["status"], served["client"]) == (
        "Job 1 is queued.",
        202,
        "192.0.2.1",
    )


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({}, "needs DATABASE_URL and REDIS_URL and RADESK_URL"),
        (
            {"DATABASE_URL": "postgresql://", "REDIS_URL": "redis://", "RADESK_URL": "http://desk"},
            "RADESK_URL starts with https://",
        ),
    ],
)
def test_half_a_set_up_is_refused(blank, variables, cause):
    assert (
        cause in blank.run("start", "web", check=False, RADESK_PRODUCTION="1", **variables).stderr
    )
