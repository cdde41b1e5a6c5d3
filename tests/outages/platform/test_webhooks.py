"""Against a receiver that the test starts."""

import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.db import transaction
from django.utils import timezone

from outages.platform.audit.models import Entry
from outages.platform.errors import RuleBroken
from outages.platform.webhooks import sending, services
from outages.platform.webhooks.models import Delivery
from tests.support.cast import NOW
from tests.support.docs import examples


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.got.append((self.path, self.headers, body))
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(settings):
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.got, server.status = [], 204
        settings.WEBHOOK_HOSTS = [f"127.0.0.1:{server.server_port}"]
        server.url = f"http://127.0.0.1:{server.server_port}/in?from=desk"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def webhook(cast, receiver):
    return services.create_webhook(
        actor=cast.admin, now=NOW, url=receiver.url, record_types=["outage"]
    )


def deliver(clock, **later):
    clock.shift(timedelta(**later))
    sending.deliver_due(now=timezone.now())


def test_each_event_is_signed_and_sent_once(cast, receiver, clock):
    body = {"url": receiver.url, "record_types": ["outage"]}
    api = cast.api("admin")
    added = api.post("/api/v1/webhooks/", body).json()
    outage = cast.accept(cast.request())
    deliver(clock)
    deliver(clock, hours=1)

    events = [json.loads(body) for _, _, body in receiver.got]
    assert [each["type"] for each in events] == ["outage.filed", "outage.approved"]
    assert events[0]["data"]["record_id"] == outage.pk
    path, headers, body = receiver.got[0]
    documented = {}
    exec(examples("api.md", "python"), documented)
    clock.move_to(NOW)
    assert documented["is_genuine"](added["secret"], headers, body)
    assert not documented["is_genuine"](added["secret"], headers, body + b" ")
    assert path == "/in?from=desk"
    log = api.get(f"/api/v1/webhooks/{added['id']}/deliveries/?status=delivered").json()
    assert [each["log"][0]["result"] for each in log["results"]] == ["HTTP 204"] * 2
    assert (
        added["secret"] not in str(list(Entry.objects.values())) + api.get("/api/v1/webhooks/").text
    )


@pytest.mark.parametrize("status", [500, 307])
def test_a_failure_is_tried_again_later_and_no_redirect_is_followed(
    cast, receiver, webhook, clock, status
):
    receiver.status = status
    cast.request()
    deliver(clock)
    deliver(clock, seconds=29)
    assert len(receiver.got) == 1
    receiver.status = 200
    deliver(clock, seconds=1)

    assert Delivery.objects.get().results == f"HTTP {status}; HTTP 200"
    assert len({(path, headers["webhook-id"]) for path, headers, _ in receiver.got}) == 1


def test_it_fails_visibly_in_the_end_and_an_admin_can_send_it_again(cast, receiver, webhook, clock):
    receiver.status = 503
    cast.request()
    for _ in range(sending.MAX_ATTEMPTS + 2):
        deliver(clock, days=1)
    assert (Delivery.objects.get().status, len(receiver.got)) == ("failed", sending.MAX_ATTEMPTS)
    browser = cast.browser("admin")
    assert f"{webhook} is not getting through" in browser.get("/").text

    receiver.status = 200
    browser.post(webhook.get_absolute_url())
    deliver(clock)

    assert Delivery.objects.get().status == "delivered"


def test_a_paused_webhook_catches_up(cast, receiver, webhook, clock):
    url, api = f"/api/v1/webhooks/{webhook.pk}/", cast.api("admin")
    cast.request()
    for is_active in (False, True):
        api.patch(url, {"is_active": is_active})
        deliver(clock)
        assert len(receiver.got) == is_active


def test_a_host_taken_off_the_list_gets_no_more(cast, receiver, webhook, clock, settings):
    cast.request()
    settings.WEBHOOK_HOSTS = []
    deliver(clock)
    assert receiver.got == []
    assert "is not on the allow-list" in Delivery.objects.get().results


@pytest.mark.parametrize(
    "url",
    [
        "https://other.invalid/",
        "https://hooks.invalid.other.invalid/",
        "https://hooks.invalid:8443/",
        "https://hooks.invalid@other.invalid/",
        "https://other.invalid\\@hooks.invalid/",
        "https://hooks.invalid/a b",
        "https://hooks.invalid:99999/",
        "ftp://hooks.invalid/",
    ],
)
def test_only_a_listed_host_can_be_set(cast, settings, url):
    settings.WEBHOOK_HOSTS = ["hooks.invalid"]
    services.create_webhook(actor=cast.admin, now=NOW, url="https://HOOKS.invalid:443/in")
    with pytest.raises(RuleBroken):
        services.create_webhook(actor=cast.admin, now=NOW, url=url)


def test_an_entry_that_takes_an_earlier_ones_number_after_a_restore_has_its_own_id(
    cast, receiver, webhook, clock
):
    for mw in (10, 20):
        with transaction.atomic():
            cast.request(mw=mw)
            deliver(clock)
            transaction.set_rollback(True)
    numbers = {json.loads(body)["data"]["id"] for _, _, body in receiver.got}
    assert (len(numbers), len({each["webhook-id"] for _, each, _ in receiver.got})) == (1, 2)
