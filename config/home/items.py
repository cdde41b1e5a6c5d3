from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from outages.requests.models import Outage

MOST_OF_A_KIND = 20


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
