"""An upload's changes of status, and the end of its files. It imports no reader of files."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.audit import trail
from outages.platform.uploads.models import Status, Upload, UploadedFile

KEPT_FOR = timedelta(hours=24)
OPEN = (Status.CHECKING, Status.PREVIEWED, Status.STORING)


def move(upload: Upload, status: Status, action: str = "", **details: Any) -> Upload:
    """For a caller that holds the upload. `details` are those of its audit entry."""
    before, upload.status = {"status": upload.status}, status
    upload.save()
    may_be_matched = status == Status.REFUSED and upload.headings and not upload.confirmed_at
    if status not in OPEN and not may_be_matched:
        UploadedFile.objects.filter(upload=upload).update(content=None)
    trail.record(upload, action or status, before=before, after={"status": status}, **details)
    return upload


def awaiting_match() -> QuerySet[Upload]:
    kept = UploadedFile.objects.filter(content__isnull=False).values("upload")
    return Upload.objects.filter(status=Status.REFUSED, pk__in=kept)


def delete_files(upload: Upload, *, actor: Actor, now: datetime) -> None:
    UploadedFile.objects.filter(upload=upload).update(content=None)
    trail.record(upload, "files_deleted", actor=actor, now=now)


def expire_uploads(*, now: datetime) -> None:
    old = Upload.objects.filter(status=Status.PREVIEWED, created_at__lt=now - KEPT_FOR)
    for pk in list(old.values_list("pk", flat=True)):
        with transaction.atomic():
            if upload := old.select_for_update().filter(pk=pk).first():
                move(upload, Status.EXPIRED, actor=SCHEDULER, now=now)
    with transaction.atomic():
        for upload in awaiting_match().filter(created_at__lt=now - KEPT_FOR).select_for_update():
            delete_files(upload, actor=SCHEDULER, now=now)
