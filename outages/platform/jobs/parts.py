"""Shares a job's work among workers, as parts that are pure functions from bytes to bytes.

The job's own worker takes whatever no other has, so it never depends on a second one.
"""

import time
from collections.abc import Callable, Sequence

from outages.platform.discovery import discover
from outages.platform.jobs.delivery import send
from outages.platform.jobs.models import Job, Part
from outages.platform.progress import Report

PATIENCE_SECONDS, POLL_SECONDS = 15, 0.05

_functions: dict[str, Callable[[bytes], bytes]] = {}


def register_part(kind: str, function: Callable[[bytes], bytes]) -> None:
    """Called from an app's `handlers` module, with the kind of the job."""
    _functions[kind] = function


def _compute(kind: str, given: bytes) -> bytes:
    discover("handlers")
    return _functions[kind](given)


def _claim(part_id: int) -> bool:
    return bool(Part.objects.filter(pk=part_id, is_taken=False).update(is_taken=True))


def help_with(part_id: int) -> None:
    """If this fails or dies, the job's own worker does the part and meets any error itself."""
    row = Part.objects.filter(pk=part_id)
    if _claim(part_id) and (found := row.values_list("job__kind", "given").first()):
        row.update(result=_compute(found[0], bytes(found[1])))


def fan_out(job: Job, inputs: Sequence[bytes], report: Report) -> list[bytes]:
    """The result for each input, in order."""
    job.parts.all().delete()  # An earlier attempt's were from another state of the data.
    ids = [job.parts.create(given=each).pk for each in inputs]
    for part_id in reversed(ids):  # Others start from the far end.
        if not send("jobs.part", part_id):
            break
    results: dict[int, bytes] = {}
    for part_id, given in zip(ids, inputs, strict=True):
        if _claim(part_id):
            results[part_id] = _compute(job.kind, given)
            report(len(results) / len(ids), f"Part {len(results)} of {len(ids)}")
    gives_up_at = time.monotonic() + PATIENCE_SECONDS
    for part_id, given in zip(ids, inputs, strict=True):
        if part_id not in results:
            results[part_id] = _wait(part_id, gives_up_at) or _compute(job.kind, given)
    Part.objects.filter(pk__in=ids).delete()
    return [results[part_id] for part_id in ids]


def _wait(part_id: int, gives_up_at: float) -> bytes | None:
    row = Part.objects.filter(pk=part_id).values_list("result", flat=True)
    while (result := row.first()) is None and time.monotonic() < gives_up_at:
        time.sleep(POLL_SECONDS)
    return None if result is None else bytes(result)
