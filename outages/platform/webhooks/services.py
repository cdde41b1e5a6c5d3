import base64
import re
import secrets
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any
from urllib.parse import SplitResult, urlsplit

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.audit.selectors import last_entry_id
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.webhooks.models import Status, Webhook

SECRET_PREFIX = "whsec_"
PORTS = {"http": 80, "https": 443}
PLAIN_URL = r"https?://([A-Za-z0-9.-]+|\[[0-9A-Fa-f:]+\])(:\d{1,5})?([/?][!-\"$-~]*)?"


def webhooks_for(actor: Actor) -> QuerySet[Webhook]:
    actor.require(*OVERSEERS)
    return Webhook.objects.order_by("-pk")


def allowed_target(url: str) -> SplitResult:
    """A host on the list is allowed at its scheme's usual port, and HOST:PORT at that port."""
    try:
        if not re.fullmatch(PLAIN_URL, url, re.ASCII):
            raise ValueError
        parts = urlsplit(url)
        port = PORTS[parts.scheme] if parts.port is None else parts.port
    except ValueError:
        message = "Give an http:// or https:// address, with no user name, spaces or fragment."
        raise RuleBroken.because("invalid", message, field="url") from None
    host = re.sub(r":\d+$", "", parts.netloc.lower())
    names = {f"{host}:{port}", *([host] if port == PORTS[parts.scheme] else [])}
    if names.isdisjoint(settings.WEBHOOK_HOSTS):
        message = (
            f"{parts.netloc} is not on the allow-list. Whoever runs the server can add it to "
            "RADESK_WEBHOOK_HOSTS."
        )
        raise RuleBroken.because("host_not_allowed", message, field="url")
    return parts


def _check(stated: Mapping[str, Any]) -> None:
    if "url" in stated:
        allowed_target(stated["url"])
    if unknown := sorted(set(stated.get("record_types", ())) - set(RECORD_TYPES)):
        message = f"{unknown[0]!r} is not a type of record. Use: {', '.join(RECORD_TYPES)}."
        raise RuleBroken.because("invalid", message, field="record_types")


@transaction.atomic
def create_webhook(
    *,
    actor: Actor,
    now: datetime,
    url: str,
    record_types: Sequence[str] = (),
    is_active: bool = True,
) -> Webhook:
    """It gets what happens from now on."""
    actor.require(Role.ADMIN)
    _check({"url": url, "record_types": record_types})
    webhook = Webhook(
        url=url,
        record_types=sorted(set(record_types)),
        is_active=is_active,
        secret=SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode(),
        position=last_entry_id(),
        created_at=now,
    )
    return trail.create(webhook, actor=actor, now=now)


@transaction.atomic
def update_webhook(
    *, actor: Actor, now: datetime, webhook: Webhook, changes: Mapping[str, Any]
) -> Webhook:
    """A paused webhook catches up when it is made active again."""
    actor.require(Role.ADMIN)
    webhook = Webhook.objects.select_for_update(no_key=True).get(pk=webhook.pk)
    _check({name: each for name, each in changes.items() if each != getattr(webhook, name, None)})
    allowed = ("url", "record_types", "is_active")
    return trail.update(webhook, changes, allowed=allowed, actor=actor, now=now)


@transaction.atomic
def retry_deliveries(*, actor: Actor, now: datetime, webhook: Webhook, reason: str = "") -> Webhook:
    """Sends at once all that has failed, or waits for another attempt."""
    actor.require(Role.ADMIN)
    waiting = webhook.deliveries.exclude(status=Status.DELIVERED)
    if not (count := waiting.update(status=Status.PENDING, attempts=0, due_at=now)):
        raise Conflict.because("wrong_state", "Everything has been delivered.")
    after = {"deliveries": count}
    trail.record(webhook, "retried", after=after, reason=reason, actor=actor, now=now)
    return webhook
