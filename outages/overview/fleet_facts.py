"""Reads all that the fleet's figures rest on, so that working them out needs no database."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Exemption
from outages.overview.losses import MonthLosses, losses_by_month, values_in
from outages.overview.units import Unit, import_pmax_rows, units_of
from outages.platform.accounts.actors import Actor
from outages.platform.clock import last_date, market_date, wall_clock
from outages.platform.database import consistent_read, integer_columns
from outages.platform.units import to_watts
from outages.requests.capacity.lost_by_fleet import cut_rows
from outages.tariff.months import Month, months_of
from outages.tariff.pieces import Integers, table


class Tables(NamedTuple):
    """Each has rows of resource, start, end and a value."""

    units: Integers
    """The unit's place in `FleetFacts.units`, counted from 1."""
    sales: Integers
    imports: Integers
    """The PMax of those that have none of their own."""
    grants: Integers
    """1 while the whole resource has an exemption that RAAIM heeds."""


@dataclass(frozen=True)
class MonthFacts:
    month: Month
    losses: MonthLosses
    exempt_below_w: int
    exempt_technologies: list[str]


@dataclass(frozen=True)
class FleetFacts:
    period: tuple[datetime, datetime]
    units: list[Unit]
    tables: Tables
    months: list[MonthFacts]


def read_facts(actor: Actor, start_at: datetime, end_at: datetime, **wanted: str) -> FleetFacts:
    """As much of the fleet as an actor may see. `wanted` narrows it, as for `units_of`."""
    period = start_at, end_at
    with consistent_read():
        units, losses = units_of(actor, start_at, end_at, **wanted), losses_by_month(*period)
        sold = ledger.commitments_during(*period).filter(product__in=GENERIC, relieves=None)
        sales = np.column_stack(integer_columns(sold, "resource", "start_at", "end_at", "mw"))
        tables = Tables(units.rows, sales, import_pmax_rows(units, *period), _grant_rows(*period))
        months = list(map(_month_facts, months_of(*period), losses))
    return FleetFacts(period, units.each, tables, months)


def _grant_rows(start_at: datetime, end_at: datetime) -> Integers:
    first, last = market_date(start_at), last_date(end_at)
    values = values_in(months_of(start_at, end_at)[-1])
    grounds = values.codes("exempt_grounds") if "exempt_grounds" in values.in_force else ()
    grants = Exemption.objects.filter(
        mw=None, ground__in=grounds, start_date__lte=last, end_date__gte=first
    )
    return table(
        (pk, int(wall_clock(start).timestamp()), int(wall_clock(end, 24).timestamp()), 1)
        for pk, start, end in grants.values_list("resource", "start_date", "end_date")
    )


def _month_facts(month: Month, losses: MonthLosses) -> MonthFacts:
    values = values_in(month)
    if "exempt_grounds" not in values.in_force:
        return MonthFacts(month, losses, 0, [])
    least_w = to_watts(values.number("exempt_below_pmax"))
    return MonthFacts(month, losses, least_w, sorted(values.codes("exempt_technologies")))


def by_month(facts: FleetFacts) -> Iterator[tuple[FleetFacts, bytes | None]]:
    """Each month's part and, if that is a whole month, a digest of everything in it."""
    of_units = None
    for each in facts.months:
        whole = each.month.start_at, each.month.end_at
        period = max(whole[0], facts.period[0]), min(whole[1], facts.period[1])
        tables = Tables(*(cut_rows(rows, *period) for rows in facts.tables))
        part = FleetFacts(period, facts.units, tables, [each])
        if period == whole:
            of_units = of_units or _digest([unit[3:] for unit in facts.units]).hex()
            yield part, _month_digest(each, tables, of_units)
        else:
            yield part, None


def _month_digest(facts: MonthFacts, tables: Tables, of_units: str) -> bytes:
    lost, exempt = facts.losses, (facts.exempt_below_w, facts.exempt_technologies)
    plain = [str(facts.month), of_units, exempt, lost.natures, lost.loaded.digest]
    return _digest(plain, *tables, lost.filed, lost.of_traits)


def _digest(plain: object, *arrays: Integers) -> bytes:
    digest = hashlib.sha256(json.dumps([plain, [each.shape for each in arrays]]).encode())
    for each in arrays:
        digest.update(each.tobytes())
    return digest.digest()
