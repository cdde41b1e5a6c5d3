"""An upload's job. A preview is the real load, rolled back, so the two cannot disagree."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

from django.db import transaction
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import last_entry_id
from outages.platform.errors import Forbidden, Problem, Refusal
from outages.platform.files import loading
from outages.platform.files.lines import Action, Line
from outages.platform.files.loading import MOST_EXAMPLES, Outcome, Parsed
from outages.platform.jobs.models import Job
from outages.platform.jobs.runner import Handler, register
from outages.platform.progress import Report, part_of
from outages.platform.uploads import lifecycle, selectors, services
from outages.platform.uploads.matching import read_upload
from outages.platform.uploads.models import Status, Upload

WORKER = Actor.system("worker")
MOST_WARNINGS = 50
LONGEST_EXAMPLE = 300
_MOST_IDLE = 500


def work(job: Job, report: Report) -> Callable[[], object]:
    upload = job.upload
    actor = Actor(upload.user, "upload")
    try:
        if not (upload.user.is_active and selectors.own_uploads(actor).filter(pk=upload.pk)):
            raise Forbidden.because("role", "Its sender's account has changed since it was sent.")
        parsed = read_upload(upload, actor, part_of(report, 0, 0.5))
    except Refusal as refusal:
        return partial(_end, upload, Status.REFUSED, refusal.problems)
    return partial(_store, upload, parsed, actor, part_of(report, 0.5, 1))


def _store(upload: Upload, parsed: Parsed, actor: Actor, report: Report) -> None:
    store = loading.store_filings if upload.is_filing else loading.store_history
    now, is_preview = upload.confirmed_at or timezone.now(), upload.confirmed_at is None
    last = last_entry_id()
    try:
        with transaction.atomic():
            outcome = store(parsed, upload.kind, actor=actor, now=now, report=report)
            if not upload.is_filing:
                own = Entry.objects.filter(id__gt=last, at=now, actor=actor.name, via=actor.via)
                shown = own.exclude(record_type="load").order_by("id")[:MOST_EXAMPLES]
                outcome.examples[:0] = map(_line, shown)
            transaction.set_rollback(is_preview)
    except Refusal as refusal:
        _end(upload, Status.REFUSED, refusal.problems)
    else:
        days = list(map(str, parsed.findings.days))
        span = {"first_day": min(days, default=None), "last_day": max(days, default=None)}
        upload.outcome = _kept(outcome, is_preview=is_preview) | span
        _end(upload, Status.PREVIEWED if is_preview else Status.STORED, [])


def _line(entry: Entry) -> str:
    def text(value: object) -> str:
        return "; ".join(map(str, value)) if isinstance(value, list) else str(value)

    changes = (
        f"{name} {text(before)} \N{RIGHTWARDS ARROW} {text(after) or 'none'}"
        if before
        else f"{name} {text(after)}"
        for name, before, after in entry.changes
        if before or after not in (False, "0", [])
    )
    line = f"{entry.action_label}, {entry.record_label}: {', '.join(changes)}"
    return (
        line if len(line) <= LONGEST_EXAMPLE else line[:LONGEST_EXAMPLE] + "\N{HORIZONTAL ELLIPSIS}"
    )


def _kept(outcome: Outcome, *, is_preview: bool) -> dict[str, object]:
    warnings = outcome.warnings[:MOST_WARNINGS]
    if more := len(outcome.warnings) - len(warnings):
        warnings.append(f"There are {more:,} more warnings.")
    costs = [each.cost_usd for each in outcome.lines if each.cost_usd is not None]
    return asdict(replace(outcome, lines=[])) | {
        "warnings": warnings,
        "examples": outcome.examples[:MOST_EXAMPLES],
        "lines": [_kept_line(each, is_preview=is_preview) for each in _listed(outcome.lines)],
        "cost_usd": f"{sum(costs):.2f}" if costs else None,
    }


def _listed(lines: list[Line]) -> list[Line]:
    """All that do something, and then some of the rest: first those with a note."""
    idle = sorted((e for e in lines if e.action == Action.NONE), key=lambda each: not each.notes)
    return [*(each for each in lines if each.action != Action.NONE), *idle[:_MOST_IDLE]]


def _kept_line(line: Line, *, is_preview: bool) -> dict[str, object]:
    """What a preview files is rolled back, so there is nothing to link to."""
    kept = replace(line, record=None) if is_preview and line.action == Action.FILE else line
    return asdict(kept) | {"cost_usd": None if line.cost_usd is None else f"{line.cost_usd:.2f}"}


def _end(upload: Upload, status: Status, problems: list[Problem]) -> None:
    upload.errors = [asdict(each) for each in problems]
    if problems:
        upload.outcome = None
    reason = problems[-1].message if problems else ""
    lifecycle.move(upload, status, reason=reason, actor=WORKER, now=timezone.now())


def record_failure(job: Job, error: str) -> None:
    _end(Upload.objects.get(job=job), Status.FAILED, [Problem("failed", error)])


register(services.JOB_KIND, Handler(work, record_failure, "upload", can_retry=False))
