from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cache

from django.db.models import QuerySet

from outages.platform.accounts.actors import STAFF, Actor
from outages.requirements.models import Requirement
from outages.tariff.months import Month
from outages.tariff.parameters import values_on


def requirements_for(actor: Actor) -> QuerySet[Requirement]:
    actor.require(*STAFF)
    return Requirement.objects.select_related("lse")


def default_margin_pct(month: Month) -> Decimal:
    return values_on(month.first_date).number("reserve_margin")


def required_by_month(first_date: date, last_date: date) -> dict[Month, Decimal]:
    """The MW required of the whole system, in those months that have any row."""
    rows = Requirement.objects.filter(month_date__range=(first_date.replace(day=1), last_date))
    totals: dict[Month, Decimal] = defaultdict(Decimal)
    margin_pct = cache(default_margin_pct)
    for row in rows:
        totals[row.month] += row.required_mw(margin_pct(row.month))
    return dict(totals)
