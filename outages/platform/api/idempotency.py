import hashlib
import json
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict

from outages.platform.accounts.actors import Actor
from outages.platform.api.models import IdempotencyKey
from outages.platform.errors import Conflict, RuleBroken


def file_digests(files: MultiValueDict[str, Any]) -> list[str]:
    """Stands for uploaded files in the content of a request."""
    digests = []
    for name in sorted(files):
        for file in files.getlist(name):
            digest = hashlib.sha256()
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
            digests.append(f"{name} {file.name} {digest.hexdigest()}")
    return digests


@transaction.atomic
def once(*, actor: Actor, now: datetime, key: str, content: object, act: Callable[[], Any]) -> Any:
    """Call `act` the first time that a user sends `key`, and return its JSON answer every time.

    The key commits with the action: a refusal frees it, and a racing repeat waits for the first.
    """
    if len(key) > 255 or not key.isprintable():
        raise RuleBroken.because(
            "idempotency_key", "Use at most 255 printable characters as a key."
        )
    # Keyed, because the content can hold a password.
    text = json.dumps(content, sort_keys=True)
    fingerprint = salted_hmac("idempotency", text, algorithm="sha256").hexdigest()
    stored, is_new = IdempotencyKey.objects.get_or_create(
        user=actor.user, key=key, defaults={"fingerprint": fingerprint, "created_at": now}
    )
    if is_new:
        stored.answer = act()
        stored.save(update_fields=["answer"])
    elif stored.fingerprint != fingerprint:
        message = "This key was already used for a different request."
        raise Conflict.because("idempotency_key_reused", message)
    return stored.answer
