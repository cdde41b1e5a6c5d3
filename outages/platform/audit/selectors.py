import re
from collections.abc import Callable

from django.db.models import Model, QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.audit.models import Entry
from outages.platform.database import consistent_read
from outages.platform.discovery import discover
from outages.platform.errors import Conflict, RuleBroken

_seals: list[Callable[[], None]] = []


def entries_for(actor: Actor) -> QuerySet[Entry]:
    actor.require(*OVERSEERS)
    return Entry.objects.all()


def history_of(record: Model) -> QuerySet[Entry]:
    """A record's own entries, newest first, for whoever may see the record."""
    return Entry.objects.filter(record_type=record._meta.model_name, record_id=record.pk)


def last_entry_id() -> int:
    """Every change writes an entry and they commit in order, so any later change comes after it."""
    return Entry.objects.values_list("id", flat=True).first() or 0


def register_seal(verify: Callable[[], None]) -> Callable[[], None]:
    """Called from an app's `seals` module. It refuses if a record is not as its entry says."""
    _seals.append(verify)
    return verify


def verify_chain(kept_head: str = "") -> Entry | None:
    """Recompute every digest and return the last entry. Refuses, naming the first bad one."""
    discover("seals")
    with consistent_read():
        last = _verify_entries(kept_head)
        for verify in _seals:
            verify()
    return last


def _verify_entries(kept_head: str) -> Entry | None:
    kept_id, kept_digest = _parts_of(kept_head) if kept_head else (0, "")
    last, is_kept = None, not kept_head
    for number, entry in enumerate(Entry.objects.order_by("id").iterator(), start=1):
        before = last.digest if last else ""
        if entry.id > number:
            raise Conflict.because("audit_gap", f"Audit entry {number} is missing.")
        if entry.id < number or entry.digest != entry.compute_digest(before):
            fault = "inserted" if entry.id < number or _pushed_aside(entry, before) else "altered"
            raise Conflict.because(f"audit_{fault}", f"Audit entry {entry.id} was {fault}.")
        last, is_kept = entry, is_kept or (number, entry.digest) == (kept_id, kept_digest)
    if (end := last.id if last else 0) < kept_id:
        message = f"The trail was cut short: it ends at entry {end}, and once had {kept_id}."
        raise Conflict.because("audit_truncated", message)
    if not is_kept:
        message = f"Audit entry {kept_id} is not the one that was kept: the trail was rewritten."
        raise Conflict.because("audit_rewritten", message)
    return last


def _pushed_aside(entry: Entry, previous_digest: str) -> bool:
    """Whether the next entry is the one that was written in this place."""
    if not (following := Entry.objects.filter(id=entry.id + 1).first()):
        return False
    following.id = entry.id
    return following.digest == following.compute_digest(previous_digest)


def _parts_of(head: str) -> tuple[int, str]:
    if not (found := re.fullmatch(r"([1-9][0-9]{0,17}):([0-9a-f]{64})", head.strip())):
        message = "A head is an entry's number, a colon and its 64-digit digest."
        raise RuleBroken.because("invalid", message, field="head")
    return int(found[1]), found[2]
