from datetime import date, datetime

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.errors import RuleBroken
from outages.platform.memo import forget
from outages.tariff import formats
from outages.tariff.models import MarketValue
from outages.tariff.parameters import catalogue, values_on


@transaction.atomic
def add_value(
    *,
    actor: Actor,
    now: datetime,
    name: str,
    effective_date: date,
    value: str,
    standing: str,
    source: str,
) -> MarketValue:
    actor.require(Role.ADMIN)
    parameter = catalogue().get(name)
    if parameter is None:
        raise RuleBroken.because("invalid", f"No market value is named {name!r}.", field="name")
    if parameter.monthly and effective_date.day != 1:
        message = "This value applies to whole months, so it must start on the first of one."
        raise RuleBroken.because("invalid", message, field="effective_date")
    try:
        formats.PARSERS[parameter.form](value)
    except ValueError as fault:
        raise RuleBroken.because("invalid", str(fault), field="value") from None
    replaced = values_on(effective_date).in_force.get(name)
    added = MarketValue(
        name=name, effective_date=effective_date, value=value, standing=standing, source=source
    )
    before = trail.snapshot(replaced) if replaced else {}
    trail.create(added, action="added", before=before, actor=actor, now=now)
    forget()
    return added
