from datetime import timedelta

from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from outages.platform.accounts.services import issue_token
from outages.requests.services.clockwork import follow_clock
from outages.tariff.months import Month
from settlement.statements.issuing.runs import start_run
from tests.support.cast import NOW, pt


def key_of(actor, **options):
    return issue_token(actor=actor, now=NOW, user=actor.user, name="Watching", **options)[1]


def scrape(key):
    return Client().get("/metrics", headers={"Authorization": f"Bearer {key}"})


def samples(key):
    families = text_string_to_metric_families(scrape(key).text)
    return {(e.name, *e.labels.values()): e.value for family in families for e in family.samples}


def test_only_an_overseer_reads_them_and_their_key_opens_nothing_else(cast):
    key = key_of(cast.auditor, scope="metrics", expires_at=NOW + timedelta(days=1))
    keys = (key, "wrong", key_of(cast.admin, scope="calendar"), key_of(cast.coordinator))
    assert [scrape(each).status_code for each in keys] == [200, 401, 401, 403]
    assert (
        Client().get("/api/v1/users/", headers={"Authorization": f"Token {key}"}).status_code == 401
    )
    assert (
        cast.api("owner").post("/api/v1/tokens/", {"name": "M", "scope": "metrics"}).status_code
        == 400
    )


def test_they_tell_of_requests_jobs_queues_and_missed_deadlines(cast, clock):
    key, found = (
        key_of(cast.admin, scope="metrics"),
        ("radesk_requests_total", "GET", "calendar", "404"),
    )
    before = samples(key).get(found, 0)
    Client().get("/calendar/a-secret-key.ics")
    start_run(actor=cast.settlement, now=NOW, month=Month(2024, 6))
    cast.request()
    clock.shift(timedelta(seconds=90))

    now = samples(key)
    assert (now[found] - before, "a-secret-key" in scrape(key).text) == (1, False)
    assert (
        now["radesk_jobs", "settlement_run", "queued"],
        now["radesk_queue_age_seconds", "jobs"],
    ) == (1, 90)
    assert (
        now["radesk_decisions_waiting", "outage"],
        now["radesk_decisions_overdue", "outage"],
    ) == (1, 0)

    clock.move_to(pt("2024-07-15 00:01"))
    assert samples(key)["radesk_decisions_overdue", "outage"] == 1
    follow_clock(now=timezone.now())
    later = samples(key)
    assert (
        later["radesk_missed_deadlines_total", "outage"],
        later["radesk_decisions_waiting", "outage"],
    ) == (1, 0)
