"""What the LSEs' submissions say of a year."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from outages.flexibility.models import YEARS_AHEAD, Source, VariableResource
from outages.platform.accounts.actors import Actor


def latest_submissions(*, through: int, covering: int) -> dict[int, list[VariableResource]]:
    """Each LSE's latest, of those made by one year that cover another."""
    rows = VariableResource.objects.filter(year__range=(covering - YEARS_AHEAD, through))
    found: dict[int, list[VariableResource]] = defaultdict(list)
    for row in rows.order_by("-year", "pk"):
        if not found[row.lse_id] or found[row.lse_id][0].year == row.year:
            found[row.lse_id].append(row)
    return dict(found)


@dataclass(frozen=True)
class Totals:
    """The MW that all LSEs own or have under contract at the end of a year. It is public."""

    year: int
    lses: int
    wind_mw: Decimal
    solar_pv_mw: Decimal
    solar_thermal_mw: Decimal
    behind_the_meter_mw: Decimal


def totals_for(actor: Actor, year: int, *, closed: int) -> list[Totals]:
    """By one year's submissions, for it and the five after it (40.10.1.2(d)).

    Watching the totals of an open year would tell an SC each row that a rival adds.
    """
    is_hidden = actor.is_sc and year > closed
    rows = [] if is_hidden else list(VariableResource.objects.filter(year=year))
    found = []
    for covered in range(year, year + YEARS_AHEAD + 1) if rows else ():
        last_day, sums = date(covered, 12, 31), Counter[str]()
        for row in (row for row in rows if row.serves(last_day, last_day)):
            sums[row.technology] += row.contracted_mw
        amounts = (Decimal(sums[each]) for each in Source.values)
        found.append(Totals(covered, len({row.lse_id for row in rows}), *amounts))
    return found
