"""An SC's dollars on its home page. They are computed from the records of this moment."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from config.desk.home.items import Item
from outages.platform.accounts.actors import Actor
from outages.platform.errors import RuleBroken
from outages.requests.capacity.ra_to_cover import as_approved
from outages.requests.judging.quotes import coster_for
from outages.requests.models import IN_EFFECT
from outages.tariff.months import Month
from settlement.cover.outlook import Outlook, outlook_of
from settlement.cover.plans import Plan
from settlement.cover.services import outlook_for, plan_for
from settlement.statements import selectors


class Plans:
    """Finds each month's cover plan once, for all the parts of a page."""

    def __init__(self, actor: Actor, now: datetime, *, are_to_come: bool = False) -> None:
        self._actor, self._now = actor, now
        self.are_to_come = are_to_come
        """The page is drawn without them, and then asks for itself again."""
        self._found: dict[Month, Plan | None] = {}

    def of(self, month: Month) -> Plan | None:
        """None for a month that is not priced."""
        if month not in self._found:
            try:
                self._found[month] = plan_for(self._actor, month, now=self._now)
            except RuleBroken:
                self._found[month] = None
        return self._found[month]


def with_costs(items: Sequence[Item], actor: Actor, now: datetime) -> list[Item]:
    """A task about an outage carries the charge that the outage adds, or would once in effect."""
    coster, about = coster_for(actor.sc_id, now), {each.outage for each in items if each.outage}
    real = [each for each in about if each.status in IN_EFFECT]
    supposed = [each for each in about if each.status not in IN_EFFECT and each.curve.highest_mw]
    stakes = {o: (e.usd, "Outage costs") for o, e in zip(real, coster.costs(real), strict=True)}
    saved = coster.savings([(each.resource, as_approved([each])) for each in supposed])
    for outage, each in zip(supposed, saved, strict=True):
        stakes[outage] = each.usd and -each.usd, "Would cost"

    def priced(item: Item) -> Item:
        usd, means = stakes.get(item.outage, (None, "")) if item.outage else (None, "")
        return item if usd is None else replace(item, stake_usd=usd, stake_means=means)

    return list(map(priced, items))


def _outlook(actor: Actor, month: Month) -> Outlook | None:
    try:
        return outlook_for(actor, month)
    except RuleBroken:
        return None


def _last_month(actor: Actor, month: Month) -> Outlook | None:
    """Until it is settled."""
    if (run := selectors.forecast_of(month)) and not run.is_forecast:
        return None
    outlook = _outlook(actor, month)
    return outlook if outlook and outlook.lines else None


def month_in_view(actor: Actor, now: datetime, plans: Plans) -> dict[str, Any]:
    assert actor.sc_id is not None
    month = Month.of(now)
    plan = None if plans.are_to_come else plans.of(month)
    return {
        "plan": plan,
        "plan_is_to_come": plans.are_to_come,
        "outlook": outlook_of(actor.sc_id, plan.now) if plan else _outlook(actor, month),
        "last_month": _last_month(actor, month - 1),
    }
