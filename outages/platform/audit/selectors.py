from django.db.models import Model, QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.audit.models import Entry
from outages.platform.errors import Conflict


def entries_for(actor: Actor) -> QuerySet[Entry]:
    actor.require(*OVERSEERS)
    return Entry.objects.all()


def history_of(record: Model) -> QuerySet[Entry]:
    """A record's own entries, newest first, for whoever may see the record."""
    return Entry.objects.filter(record_type=record._meta.model_name, record_id=record.pk)


def verify_chain() -> Entry | None:
    """Recompute every digest and return the last entry. Refuses, naming the first bad one."""
    last = None
    for number, entry in enumerate(Entry.objects.order_by("id").iterator(), start=1):
        if entry.id != number:
            raise Conflict.because("audit_gap", f"Audit entry {number} is missing.")
        if entry.digest != entry.compute_digest(last.digest if last else ""):
            raise Conflict.because("audit_altered", f"Audit entry {number} was altered.")
        last = entry
    return last
