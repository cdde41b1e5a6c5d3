"""Filing a daily or weekly series of outages, and cancelling what is left of one."""

from datetime import datetime
from functools import partial

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.checks import enforce
from outages.platform.errors import Conflict
from outages.requests.judging.series import judged, series_of, still_to_come
from outages.requests.models import Outage
from outages.requests.rules import Filing
from outages.requests.rules.repeating import Repeat
from outages.requests.services.cancelling import cancel_outage
from outages.requests.services.filing import file_outage, reloaded
from outages.requests.services.locks import lock_outage


@transaction.atomic
def file_series(
    *, actor: Actor, now: datetime, resource: Resource, filing: Filing, repeat: Repeat
) -> list[Outage]:
    """All of them or none. Each is then an outage like any other."""
    actor.require(Role.SC)
    ledger.lock_linked([resource.pk])
    resource, filing = resource_named(actor, resource.code), reloaded(actor, filing)
    filings, checks = judged(actor.sc_id, resource, filing, repeat, now=now)
    enforce(checks)
    file = partial(file_outage, actor=actor, now=now, resource=resource)
    first = file(filing=filings[0])
    return [first, *(file(filing=each, first_of_series=first) for each in filings[1:])]


@transaction.atomic
def cancel_series(*, actor: Actor, now: datetime, outage: Outage, reason: str = "") -> list[Outage]:
    """Those of its series that have not begun."""
    outage = lock_outage(actor, outage)
    actor.require(Role.SC)
    if not (left := still_to_come(series_of(actor, outage), now)):
        raise Conflict.because("wrong_state", f"{outage} has no series with any still to come.")
    return [cancel_outage(actor=actor, now=now, outage=each, reason=reason) for each in left]
