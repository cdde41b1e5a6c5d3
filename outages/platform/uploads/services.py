"""Receiving files, and what their sender can do with the preview."""

import hashlib
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.core.files import File
from django.db import transaction

from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.audit import trail
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.platform.files.limits import MEGABYTE
from outages.platform.jobs import runner
from outages.platform.uploads import selectors
from outages.platform.uploads.models import Status, Upload, UploadedFile

JOB_KIND = "upload"
MOST_MEGABYTES = 100
MOST_OPEN = 10
KEPT_FOR = timedelta(hours=24)
OPEN = (Status.CHECKING, Status.PREVIEWED, Status.STORING)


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


def _previewed(actor: Actor, upload: Upload) -> Upload:
    if not (own := selectors.own_uploads(actor).select_for_update().filter(pk=upload.pk).first()):
        raise Forbidden.because("role", "Only its sender confirms or discards an upload.")
    if own.status != Status.PREVIEWED:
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


def move(upload: Upload, status: Status, action: str = "", **details: Any) -> Upload:
    """For a caller that holds the upload. `details` are those of its audit entry."""
    before, upload.status = {"status": upload.status}, status
    upload.save()
    if status not in OPEN:
        UploadedFile.objects.filter(upload=upload).update(content=None)
    trail.record(upload, action or status, before=before, after={"status": status}, **details)
    return upload


def expire_uploads(*, now: datetime) -> None:
    old = Upload.objects.filter(status=Status.PREVIEWED, created_at__lt=now - KEPT_FOR)
    for pk in list(old.values_list("pk", flat=True)):
        with transaction.atomic():
            if upload := old.select_for_update().filter(pk=pk).first():
                move(upload, Status.EXPIRED, actor=SCHEDULER, now=now)
