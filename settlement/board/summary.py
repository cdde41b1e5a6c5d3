from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from outages.platform.accounts.actors import STAFF, Actor
from outages.tariff.months import Month
from settlement.backstop.models import Designation, Kind, Status
from settlement.statements.models import BackstopLine
from settlement.statements.selectors import standing_runs

COLUMNS = ("month", "reason", "designations", "mw", "cost_usd", "standing")


@dataclass(frozen=True)
class Procured:
    """One month's designations for one reason. It names no resource and no LSE."""

    month: Month
    reason: str
    designations: int
    mw: Decimal
    cost_usd: Decimal | None
    """None until the month's standing run has paid them all."""
    standing: str


def board_summary(actor: Actor, first: Month, last: Month) -> list[Procured]:
    actor.require(*STAFF)
    days = {"start_date__lte": last.last_date, "end_date__gte": first.first_date}
    grouped: dict[tuple[Month, str], list[Designation]] = defaultdict(list)
    for each in Designation.objects.filter(status=Status.ACCEPTED, **days).select_related("case"):
        for month in (month for month in each.months if first <= month <= last):
            grouped[month, each.case.kind].append(each)
    runs = standing_runs().filter(month_date__range=(first.first_date, last.first_date))
    lines = BackstopLine.objects.filter(run__in=runs, lse=None).select_related("run__statement")
    paid = {(each.run.month, each.designation_id): each for each in lines.defer("run__basis")}
    found = []
    for (month, kind), own in sorted(grouped.items()):
        payments = [paid[month, each.pk] for each in own if (month, each.pk) in paid]
        is_paid = len(payments) == len(own)
        found.append(
            Procured(
                month,
                str(Kind(kind).label),
                len(own),
                sum((each.mw for each in own), Decimal(0)),
                -sum((each.net_usd for each in payments), Decimal(0)) if is_paid else None,
                payments[0].run.edition if is_paid else "unsettled",
            )
        )
    return found


def total_usd(rows: list[Procured]) -> Decimal:
    return sum((each.cost_usd or Decimal(0) for each in rows), Decimal("0.00"))
