from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.expressions import Combinable

from outages.requests.models import Outage

MOST_OF_A_KIND = 20
_M = TypeVar("_M", bound=Model)


def most_pressing(rows: QuerySet[_M], by: str | Combinable = "pk") -> QuerySet[_M]:
    """As many as a work list shows of one kind. Those that can wait are the ones left out."""
    return rows.order_by(by, "pk")[:MOST_OF_A_KIND]


@dataclass(frozen=True)
class Item:
    title: str
    detail: str
    url: str
    action: str
    due_at: datetime | None = None
    due_means: str = ""
    stake_usd: Decimal | None = None
    stake_means: str = ""
    outage: Outage | None = None
    """The one whose cost is at stake, if the task has no dollars of its own."""
