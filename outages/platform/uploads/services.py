"""Receiving files, and what their sender can do with the preview."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.files import File
from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.platform.files.headers import Matches, checked_matches
from outages.platform.files.limits import MEGABYTE
from outages.platform.jobs import runner
from outages.platform.uploads import selectors
from outages.platform.uploads.lifecycle import OPEN, awaiting_match, delete_files, move
from outages.platform.uploads.models import Status, Upload

JOB_KIND = "upload"
MOST_MEGABYTES = 100
MOST_OPEN = 10


@transaction.atomic
def start_upload(
    *,
    actor: Actor,
    now: datetime,
    kind: str,
    files: Sequence["File[Any]"],
    sc: str = "",
    year: int | None = None,
    complete: str = "",
) -> Upload:
    """Queues the preview."""
    selectors.loader_named(actor, kind)
    if not files:
        raise RuleBroken.because("required", "Give at least one file.", field="files")
    if sum(file.size for file in files) > MOST_MEGABYTES * MEGABYTE:
        message = f"Send at most {MOST_MEGABYTES} MB at a time. A zip may unpack to more."
        raise RuleBroken.because("too_large", message, field="files")
    if selectors.own_uploads(actor).filter(status__in=OPEN).count() >= MOST_OPEN:
        message = f"You have {MOST_OPEN} uploads open. Confirm or discard one first."
        raise Conflict.because("too_many", message)
    given = {"sc": kind == "resources" and sc, "year": kind == "nqc" and year}
    given["complete"] = kind == "bids" and complete
    assert actor.user
    for earlier in awaiting_match().filter(user=actor.user, kind=kind).select_for_update():
        delete_files(earlier, actor=actor, now=now)
    upload = Upload.objects.create(
        kind=kind,
        user=actor.user,
        role=actor.role,
        organisation=actor.user.organisation,
        stand_ins={name: str(value) for name, value in given.items() if value},
        job=runner.enqueue(JOB_KIND, now=now),
        created_at=now,
    )
    after = {"kind": kind, "files": [_keep(upload, file) for file in files], **upload.stand_ins}
    trail.record(upload, "sent", after=after, actor=actor, now=now)
    return upload


def _keep(upload: Upload, file: "File[Any]") -> str:
    content, name = file.read(), (file.name or "file")[-255:]
    digest = hashlib.sha256(content).hexdigest()
    upload.files.create(name=name, size=len(content), sha256=digest, content=content)
    return f"{name} (SHA-256 {digest})"


def require_sender(actor: Actor, upload: Upload) -> None:
    if not selectors.own_uploads(actor).filter(pk=upload.pk).exists():
        raise Forbidden.because("role", "Only its sender matches, confirms or discards an upload.")


def _own(actor: Actor, upload: Upload) -> Upload:
    require_sender(actor, upload)
    return Upload.objects.select_for_update().get(pk=upload.pk)


@transaction.atomic
def match_columns(*, actor: Actor, now: datetime, upload: Upload, columns: Matches) -> Upload:
    """Queues another preview, in which each of those columns is read from its heading."""
    upload = _own(actor, upload)
    if not selectors.can_match(actor, upload):
        message = f"{upload} has no headings that wait to be matched. Send the file again."
        raise Conflict.because("wrong_state", message)
    matches = checked_matches(columns, selectors.loader_named(actor, upload.kind).columns)
    offered = [each["text"] for each in upload.headings]
    if not matches or not set(matches.values()) <= set(offered):
        message = f"Match columns to the file's headings, which are: {', '.join(offered)}."
        raise RuleBroken.because("invalid", message, field="columns")
    upload.matches, upload.matched_at, upload.outcome, upload.errors = matches, now, None, []
    upload.job = runner.enqueue(JOB_KIND, now=now)
    reason = "; ".join(f"{title} from {heading!r}" for title, heading in matches.items())
    return move(upload, Status.CHECKING, "matched", reason=reason, actor=actor, now=now)


def _previewed(actor: Actor, upload: Upload) -> Upload:
    if (own := _own(actor, upload)).status != Status.PREVIEWED:
        raise Conflict.because("wrong_state", f"{own} is {own.status}.")
    return own


@transaction.atomic
def confirm_upload(*, actor: Actor, now: datetime, upload: Upload, reason: str = "") -> Upload:
    """Every row is checked again. A filing counts as received now, however long the job waits."""
    upload = _previewed(actor, upload)
    upload.job, upload.confirmed_at = runner.enqueue(JOB_KIND, now=now), now
    return move(upload, Status.STORING, "confirmed", reason=reason, actor=actor, now=now)


@transaction.atomic
def discard_upload(*, actor: Actor, now: datetime, upload: Upload, reason: str = "") -> Upload:
    return move(_previewed(actor, upload), Status.DISCARDED, reason=reason, actor=actor, now=now)
