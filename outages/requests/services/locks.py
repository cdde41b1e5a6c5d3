"""Locks and reloads an outage or a change request, as the actor may see it."""

from collections.abc import Iterable

from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.database import lock_name
from outages.platform.errors import Conflict
from outages.requests import selectors
from outages.requests.models import Change, Outage, Replacement

APPROVALS_LOCK = "approvals"


def lock_outage(actor: Actor, outage: Outage, *also: int) -> Outage:
    """Lock an outage's resource, and `also` those others, then reload it as `actor` sees it."""
    ledger.lock_linked([outage.resource_id, *also])
    return selectors.outage_numbered(actor, outage.pk)


def lock_with_replacements(actor: Actor, outage: Outage, also: Iterable[Share] = ()) -> Outage:
    """For whatever approves MW or names replacements.

    These go one at a time, since requests on different resources draw on the same headroom.
    """
    lock_name(APPROVALS_LOCK)
    named = Replacement.objects.filter(Q(outage=outage) | Q(change__outage=outage))
    ids = [*named.values_list("resource", flat=True), *(share.resource.pk for share in also)]
    return lock_outage(actor, outage, *ids)


def lock_change(actor: Actor, change: Change) -> Change:
    lock_with_replacements(actor, change.outage)
    return selectors.changes_for(actor).get(pk=change.pk)


def require_version(outage: Outage, version: int | None) -> Outage:
    """Refuse to act on what someone has changed since the actor read it."""
    if version is not None and version != outage.version:
        message = (
            f"{outage} has changed since you opened it: that was version {version}, and this is "
            f"version {outage.version}. Nothing was saved. Open it again to see what is new."
        )
        raise Conflict.because("stale_version", message)
    return outage
