"""Turns new audit entries into deliveries, and sends them, signed as Standard Webhooks are."""

import base64
import hmac
import json
import socket
import threading
from contextlib import closing, suppress
from datetime import datetime, timedelta
from http.client import HTTPConnection, HTTPException, HTTPSConnection

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import last_entry_id
from outages.platform.clock import iso_text
from outages.platform.errors import RuleBroken
from outages.platform.webhooks.models import Delivery, Status, Webhook
from outages.platform.webhooks.services import SECRET_PREFIX, allowed_target

MAX_ATTEMPTS = 12  # The wait doubles from 30 seconds, so the last comes after about 17 hours.
FIRST_WAIT = timedelta(seconds=30)
TIMEOUT_SECONDS = 5
PASS_LASTS = timedelta(seconds=4)
MOST_ENTRIES = 5000


def deliver_due(*, now: datetime) -> None:
    for webhook in Webhook.objects.filter(is_active=True).order_by("pk"):
        _collect(webhook, now)
        due = webhook.deliveries.filter(due_at__lte=now).select_related("entry")
        ends_at = timezone.now() + PASS_LASTS
        for delivery in due.order_by("attempts", "entry_id")[:200]:
            # After a failure each further attempt could wait as long.
            if not _attempt(delivery, now) or timezone.now() > ends_at:
                break


def _collect(webhook: Webhook, now: datetime) -> None:
    first, last = webhook.position, min(last_entry_id(), webhook.position + MOST_ENTRIES)
    if last <= first:
        return
    entries = Entry.objects.filter(id__gt=first, id__lte=last)
    if webhook.record_types:
        entries = entries.filter(record_type__in=webhook.record_types)
    with transaction.atomic():
        if Webhook.objects.filter(pk=webhook.pk, position=first).update(position=last):
            ids = entries.order_by("id").values_list("id", flat=True)
            Delivery.objects.bulk_create(
                (Delivery(webhook=webhook, entry_id=pk, due_at=now) for pk in ids), batch_size=500
            )


def _attempt(delivery: Delivery, now: datetime) -> bool:
    """Books the next attempt first: another worker then skips it, and a crash loses nothing."""
    row, made = Delivery.objects.filter(pk=delivery.pk), delivery.attempts
    unclaimed = row.filter(attempts=made, status=Status.PENDING)
    if not unclaimed.update(attempts=F("attempts") + 1, due_at=now + FIRST_WAIT * 2**made):
        return True
    try:
        status = _post(delivery)
        result, is_taken = f"HTTP {status}", 200 <= status < 300
    except (OSError, HTTPException, RuleBroken, UnicodeError) as error:
        result, is_taken = (str(error) or type(error).__name__)[:200], False
    ended = {"status": Status.DELIVERED if is_taken else Status.FAILED, "due_at": None}
    log = [*delivery.log, {"at": iso_text(now.replace(microsecond=0)), "result": result}]
    row.update(
        log=log[-2 * MAX_ATTEMPTS :], **ended if is_taken or made + 1 >= MAX_ATTEMPTS else {}
    )
    return is_taken


def _post(delivery: Delivery) -> int:
    """`http.client` follows no redirect and uses no proxy, so only the allowed host is reached."""
    from outages.platform.audit.serializers import EntrySerializer  # Slow, and few workers send.

    webhook, entry = delivery.webhook, delivery.entry
    target = allowed_target(webhook.url)  # Again, since the list may have changed.
    event = {"type": delivery.event, "timestamp": iso_text(entry.at)}
    body = json.dumps(event | {"data": EntrySerializer(entry).data}).encode()
    name = f"msg_{webhook.pk}_{entry.pk}_{entry.digest[:12]}"  # A restore gives numbers again.
    sent = str(int(timezone.now().timestamp()))
    key = base64.b64decode(webhook.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(key, f"{name}.{sent}.".encode() + body, "sha256")
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "RA Desk",
        "webhook-id": name,
        "webhook-timestamp": sent,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    kind = HTTPSConnection if target.scheme == "https" else HTTPConnection
    path = (target.path or "/") + (f"?{target.query}" if target.query else "")
    with closing(kind(target.netloc, timeout=TIMEOUT_SECONDS)) as connection:
        cut_off = threading.Timer(2 * TIMEOUT_SECONDS, _hang_up, [connection])
        cut_off.start()  # The timeout is for each read, which a receiver could drag out.
        try:
            connection.request("POST", path, body, headers)
            return connection.getresponse().status
        finally:
            cut_off.cancel()


def _hang_up(connection: HTTPConnection) -> None:
    with suppress(OSError, AttributeError):
        connection.sock.shutdown(socket.SHUT_RDWR)
