"""Tells the API's lists of changes when records may have passed from one SC to another."""

from django.db.models import QuerySet

from outages.fleet import tenures
from outages.platform.accounts.actors import Actor
from outages.platform.audit.models import Entry


def changed_hands(actor: Actor, entries: QuerySet[Entry]) -> bool:
    """Whether a resource changed that has had this SC and another, before or after the change."""
    own = str(actor.user and actor.user.organisation)
    changes = entries.filter(record_type="resource").exclude(action="created")
    for states in changes.values_list("before", "after").iterator():
        named = {code for state in states for code in _scs_in(state)}
        if own in named and len(named) > 1:
            return True
    return False


def _scs_in(state: dict[str, object]) -> list[str]:
    """As `versions.state` writes them."""
    earlier = state.get("earlier_versions")
    traits = ", ".join(earlier if isinstance(earlier, list) else ()).split(", ")
    found = [each.removeprefix("sc ") for each in traits if each.startswith("sc ")]
    return [*found, str(state["sc"])] if "sc" in state else found


def shared_resources(actor: Actor) -> list[int]:
    """Those that the actor's SC has for only part of the time."""
    moved = tenures.transferred().items()
    return [pk for pk, each in moved if any(tenure.sc_id == actor.sc_id for tenure in each)]
