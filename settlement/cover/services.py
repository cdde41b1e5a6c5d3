"""Reading an SC's own outlook and cover plan, and filing that plan."""

from datetime import datetime

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY
from outages.platform.database import count_up_to
from outages.platform.errors import Conflict
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import outages_during
from outages.tariff.months import Month
from settlement.cover.books import Books
from settlement.cover.outlook import Outlook, outlook_of
from settlement.cover.planning import cover_plan
from settlement.cover.plans import Plan
from substitution.models import Substitution
from substitution.services import file_substitution

_FEW_OUTAGES = 25


def plan_for(
    actor: Actor, month: Month, resource: Resource | None = None, *, now: datetime
) -> Plan:
    """With a resource, its part of the whole plan, so that it takes no MW that others need more."""
    actor.require(Role.SC)
    assert actor.sc_id is not None
    plan = cover_plan(actor.sc_id, month, now=now)
    return plan.part(resource.pk) if resource else plan


def is_quick(actor: Actor, *, now: datetime) -> bool:
    """Whether a page can wait for the plan. If not, it is drawn first and the plan follows."""
    ahead = outages_during(actor, now, now + 31 * DAY).filter(kind__in=COVERED_KINDS)
    return count_up_to(ahead, _FEW_OUTAGES + 1) <= _FEW_OUTAGES


def outlook_for(actor: Actor, month: Month) -> Outlook:
    actor.require(Role.SC)
    assert actor.sc_id is not None
    return outlook_of(actor.sc_id, Books.read(actor.sc_id, month))


@transaction.atomic
def file_plan(
    *, actor: Actor, now: datetime, month: Month, digest: str, resource: Resource | None = None
) -> list[Substitution]:
    """All of it or none, and only if it is still the plan that was read."""
    plan = _as_read(plan_for(actor, month, resource, now=now), digest)
    covers = [(each.outage, each.cover) for each in plan.requests]
    ids = [outage.resource_id for outage, _ in covers]
    ids += [share.resource.pk for _, cover in covers for share in cover.shares]
    ledger.lock_linked(ids)
    # A waiting request holds no MW, so only the plan can tell that a colleague was quicker.
    _as_read(plan_for(actor, month, resource, now=now), digest)
    return [file_substitution(actor=actor, now=now, outage=o, cover=cover) for o, cover in covers]


def _as_read(plan: Plan, digest: str) -> Plan:
    if not plan.requests:
        message = f"No cover is worth buying for {plan.month.label} now, so nothing was filed."
        raise Conflict.because("nothing_to_file", message)
    if plan.digest != digest:
        message = "The plan has changed since it was read, so nothing was filed. Read it again."
        raise Conflict.because("plan_changed", message, field="digest")
    return plan
