"""Reads an upload's files, with the columns that its sender matched to their headings."""

from collections.abc import Callable

from outages.platform.accounts.actors import Actor
from outages.platform.errors import Refusal
from outages.platform.files import limits, loading
from outages.platform.files.bundles import Given
from outages.platform.files.findings import Findings
from outages.platform.files.loading import Parsed
from outages.platform.progress import Report
from outages.platform.uploads import selectors
from outages.platform.uploads.models import Status, Upload

_WORKED = (Status.PREVIEWED, Status.STORING, Status.STORED, Status.EXPIRED)
_MOST_RECALLED = 50


def read_upload(upload: Upload, actor: Actor, report: Report) -> Parsed:
    """Where a header is not known, it notes the headings on the upload, for the caller to save."""
    loader = selectors.loader_named(actor, upload.kind)

    def read(findings: Findings) -> Parsed:
        return loading.read_files(
            (Given.in_memory(each.name, bytes(each.content or b"")) for each in upload.files.all()),
            loader,
            findings=findings,
            within=limits.UPLOAD,
            stand_ins=upload.stand_ins,
            matches=upload.matches,
            report=report,
        )

    if upload.matches or upload.confirmed_at:
        return read(Findings([]))
    return _read_or_recall(upload, actor, read)


def _read_or_recall(upload: Upload, actor: Actor, read: Callable[[Findings], Parsed]) -> Parsed:
    findings = Findings([])
    try:
        parsed = read(findings)
    except Refusal:
        if not _recall(upload, actor, findings):
            raise
    else:
        if not _recall(upload, actor, findings):
            return parsed
    return read(Findings([]))


def _recall(upload: Upload, actor: Actor, findings: Findings) -> bool:
    """Takes the sender's latest match for this kind that worked, and that these headings fit."""
    upload.headings = [each._asdict() for each in findings.headings]
    if not upload.headings:
        return False
    own = {each.text.casefold() for each in findings.headings}
    earlier = selectors.own_uploads(actor).filter(kind=upload.kind, status__in=_WORKED)
    latest = earlier.exclude(matched_at=None).order_by("-matched_at", "-pk")[:_MOST_RECALLED]
    for matches in latest.values_list("matches", flat=True):
        if own.issuperset(map(str.casefold, matches.values())):
            upload.matches = matches
            return True
    return False
