import asyncio
import email
import email.policy
import socket
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.core.exceptions import ImproperlyConfigured
from django.db import transaction

from config import environment
from config.desk.home.worklists import worklist
from outages.platform.accounts.models import User
from outages.platform.accounts.services import update_user
from outages.platform.notices import mail
from outages.platform.notices import smtp as backend
from outages.platform.notices.models import Notice
from outages.platform.notices.services import tell
from outages.requests.services import deny_outage
from tests.support.cast import NOW, SYSTEM, actions
from tests.support.processes import eventually
from tests.support.relay import relay_to


@pytest.fixture(autouse=True)
def addresses(cast):
    User.objects.filter(username="owner").update(email="owner@sc.example")


def deny(cast):
    return deny_outage(actor=cast.coordinator, now=NOW, outage=cast.request(), reason="Too hot.")


def configure(settings, monkeypatch, folder, url=None):
    monkeypatch.delenv("EMAIL_URL", raising=False)
    if url:
        monkeypatch.setenv("EMAIL_URL", url)
    for name, value in environment.mail(folder, demo=False).items():
        setattr(settings, name, value)


class Mailbox:
    def __init__(self):
        self.messages, self.answer, self.meanwhile = [], "250 OK", None

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        if self.meanwhile:
            await self.meanwhile()
        return self.answer


@pytest.fixture
def smtp(settings, monkeypatch, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = Controller(Mailbox(), hostname="127.0.0.1", port=port, ready_timeout=60)
    server.start()
    configure(settings, monkeypatch, tmp_path, f"smtp://127.0.0.1:{port}")
    yield server.handler
    server.stop()


def test_a_decision_reaches_the_scs_users_and_nobody_else(cast):
    outage = deny(cast)
    assert set(Notice.objects.values_list("user__username", "title", "url")) == {
        (name, f"{outage} is denied", outage.get_absolute_url()) for name in ("owner", "colleague")
    }


def test_a_notice_is_undone_with_its_event(cast):
    with transaction.atomic():
        deny(cast)
        transaction.set_rollback(True)
    assert not Notice.objects.exists()


def test_opening_a_notice_reads_it_for_that_user_only(cast):
    outage, browser, api = deny(cast), cast.browser("owner"), cast.api("colleague")
    assert "Unread (1)" in browser.get("/inbox/").text
    assert (
        browser.post(f"/inbox/{cast.owner.user.notices.get().pk}/").url == outage.get_absolute_url()
    )
    assert "Unread (0)" in browser.get("/inbox/").text

    assert len(api.get("/api/v1/notices/?unread=true").json()["results"]) == 1
    assert api.post("/api/v1/notices/read-all/").json() == {"read": 1}
    assert api.get("/api/v1/notices/?unread=true").json()["results"] == []


def test_a_user_who_moves_to_a_rival_loses_the_old_notices_and_their_mail(cast, mailoutbox):
    deny(cast)
    changes = {"organisation": cast.outsider.user.organisation}
    update_user(actor=cast.admin, now=NOW, user=cast.owner.user, changes=changes)
    mail.send_due(now=NOW)
    assert (cast.inbox("owner"), mailoutbox) == ([], [])


def test_mail_goes_to_files_by_default(cast, settings, monkeypatch, tmp_path):
    configure(settings, monkeypatch, tmp_path)
    deny(cast)
    mail.send_due(now=NOW)
    (file,) = (tmp_path / "mail").iterdir()
    assert "To: owner@sc.example" in file.read_text()


def test_mail_goes_by_smtp_once(cast, smtp, settings):
    outage = deny(cast)
    for minutes in (0, 0, 600):
        mail.send_due(now=NOW + timedelta(minutes=minutes))
    (message,) = smtp.messages
    assert (message["To"], message["Subject"]) == (
        "owner@sc.example",
        f"[RA Desk] {outage} is denied",
    )
    assert "Reason: Too hot." in message.get_content()
    assert settings.SITE_URL + outage.get_absolute_url() in message.get_content()


def test_a_failing_server_is_tried_again_later_and_an_admin_is_told(cast, smtp):
    def is_reported():
        return any("not getting through" in item.title for item in worklist(cast.admin, NOW))

    deny(cast)
    smtp.answer = "451 Try later"
    for seconds in (0, 59):
        mail.send_due(now=NOW + timedelta(seconds=seconds))
    assert (len(smtp.messages), is_reported()) == (1, True)

    smtp.answer = "250 OK"
    mail.send_due(now=NOW + timedelta(seconds=60))
    first, second = smtp.messages
    assert (first["Message-ID"], is_reported()) == (second["Message-ID"], False)


def test_a_server_that_is_slow_to_acknowledge_gets_one_copy(cast, smtp, settings):
    deny(cast)
    settings.EMAIL_TIMEOUT, smtp.meanwhile = 1, lambda: asyncio.sleep(1.3)
    for days in range(3):
        mail.send_due(now=NOW + timedelta(days=days))
    assert (len(smtp.messages), Notice.objects.exclude(mailed_at=None).count()) == (1, 1)


def test_one_that_never_acknowledges_gets_one_copy_and_an_admin_is_told(cast, smtp, monkeypatch):
    deny(cast)
    monkeypatch.setattr(backend, "ACKNOWLEDGED_WITHIN_SECONDS", 0.2)
    smtp.meanwhile = lambda: asyncio.sleep(600)
    for days in range(3):
        mail.send_due(now=NOW + timedelta(days=days))
    assert len(eventually(lambda: smtp.messages)) == 1
    assert any("never answered" in item.detail for item in worklist(cast.admin, NOW))


def test_a_frozen_or_stopped_mail_server_is_tried_again(cast, smtp, settings):
    deny(cast)
    with relay_to(f"smtp://127.0.0.1:{settings.EMAIL_PORT}") as relay:
        settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = relay.server_address[1], 0.2
        for days, fault in enumerate((relay.frozen, relay.stopped)):
            with fault():
                mail.send_due(now=NOW + timedelta(days=days))
        assert smtp.messages == []
        settings.EMAIL_TIMEOUT = 60
        mail.send_due(now=NOW + timedelta(days=2))
    assert len(smtp.messages) == 1


def test_it_gives_up_after_ten_attempts(cast, smtp):
    deny(cast)
    smtp.answer = "451 Try later"
    for days in range(12):
        mail.send_due(now=NOW + timedelta(days=days))
    assert len(smtp.messages) == 10


def test_a_line_break_cannot_add_a_header(cast, smtp):
    audience = f"sc:{cast.owner.user.organisation_id}"
    tell(audience, title="One\r\nBcc: other@sc.example", url="/", actor=SYSTEM, now=NOW)
    mail.send_due(now=NOW)
    assert smtp.messages[0]["Subject"] == "[RA Desk] One Bcc: other@sc.example"


def test_a_user_can_switch_mail_off_and_keep_the_inbox(cast, mailoutbox):
    cast.browser("owner").post("/inbox/mail/", {"wants_mail": "no"})
    deny(cast)
    mail.send_due(now=NOW)
    assert (len(cast.inbox("owner")), mailoutbox, actions(cast.owner.user)) == (1, [], ["updated"])


def test_the_mail_url_is_read_but_never_by_the_demo(monkeypatch, tmp_path):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://desk:p%40ss@mail.example")
    chosen = environment.mail(tmp_path, demo=False)
    assert [chosen[f"EMAIL_{name}"] for name in ("PORT", "HOST_PASSWORD", "USE_TLS")] == [
        587,
        "p@ss",
        True,
    ]
    assert "filebased" in environment.mail(tmp_path, demo=True)["EMAIL_BACKEND"]
    for wrong in ("mail.example", "smtp://mail.example:port"):
        monkeypatch.setenv("EMAIL_URL", wrong)
        with pytest.raises(ImproperlyConfigured, match="EMAIL_URL"):
            environment.mail(tmp_path, demo=False)
