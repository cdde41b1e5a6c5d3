from django.core.files.base import ContentFile
from django.utils import timezone

from outages.platform.jobs import runner
from outages.platform.uploads import services


def worked(upload):
    runner.run(upload.job_id)
    upload.refresh_from_db()
    return upload


def send(actor, kind, *contents, **details):
    """As previewed."""
    files = [
        ContentFile(each if isinstance(each, bytes) else each.encode(), f"file-{number}.csv")
        for number, each in enumerate(contents, start=1)
    ]
    return worked(
        services.start_upload(actor=actor, now=timezone.now(), kind=kind, files=files, **details)
    )


def confirm(actor, upload):
    return worked(services.confirm_upload(actor=actor, now=timezone.now(), upload=upload))


def errors(upload):
    return [each["message"] for each in upload.errors]


def counts(upload):
    return [upload.outcome[name] for name in ("added", "changed", "unchanged")]
