"""Each charge of a run, shared to the cent among the outages and the bids that caused it."""

import hashlib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from outages.platform.units import from_cents
from outages.requests.models import nature_label
from settlement import scp
from settlement.charges.blame import BIDS, NO_OUTAGE, Charged, Culprit, blame
from settlement.raaim.money import share_out
from settlement.statements.computing import month_basis, month_inputs
from settlement.statements.explaining.arithmetic import days_of
from settlement.statements.models import Line, Run, Sheet

_UNKNOWN = "not_kept"
OTHER_CAUSES = {
    BIDS: "Missing bids",
    NO_OUTAGE: "More RA than the resource can give",
    _UNKNOWN: "Not known: the run kept no inputs",
}
_RUNS_KEPT = 48


class Share(NamedTuple):
    line_id: int
    outage_id: int | None
    cause: str
    charge_usd: Decimal


def cause_label(cause: str) -> str:
    return OTHER_CAUSES.get(cause) or nature_label(cause)


def shares_of(run: Run) -> Sequence[Share]:
    """Of every SC. A finished run never changes, so each process works them out once."""
    lines = Line.objects.filter(run=run, charge_usd__gt=0).order_by("pk")
    sheets = Sheet.objects.filter(run=run, resource__in=lines.values("resource")).order_by("pk")
    stated = [run.pk, run.values, run.basis, *lines.values_list("pk", "charge_usd")]
    digest = hashlib.sha256(repr(stated).encode())  # A restored backup may reuse a run's number.
    for content in sheets.values_list("content", flat=True):
        digest.update(content)
    if not (kept := _kept(digest.digest())):
        kept[:] = list(_shared(run, list(lines)))
    return tuple(kept)


@lru_cache(maxsize=_RUNS_KEPT)
def _kept(digest: bytes) -> list[Share]:
    return []


def _shared(run: Run, lines: list[Line]) -> Iterator[Share]:
    blamed = (
        _blamed(run, lines) if run.keeps_inputs else [{Culprit(None, _UNKNOWN): 1.0}] * len(lines)
    )
    for line, found in zip(lines, blamed, strict=True):
        found = found or {Culprit(None, NO_OUTAGE): 1.0}
        culprits = {f"{each.outage or 0:019} {each.cause}": each for each in found}
        weights = {key: Fraction(found[each]) for key, each in culprits.items()}
        for key, cents in share_out(month_inputs.cents(line.charge_usd), weights).items():
            if cents:
                yield Share(line.pk, *culprits[key], from_cents(cents))


def _blamed(run: Run, lines: list[Line]) -> list[dict[Culprit, float]]:
    charged = Line.objects.filter(run=run, charge_usd__gt=0).values("resource")
    wanted = {} if run.rules == scp.NAME else {"resource__in": charged}
    units = {each.id: each for each in month_inputs.kept_units(run, **wanted)}
    weighed = [Charged(units[each.resource_id], each.product, *_days(each)) for each in lines]
    fleet = {each.code: each for each in units.values()}
    return blame(weighed, fleet, month_basis.kept_basis(run, month_basis.kept_values(run)))


def _days(line: Line) -> tuple[dict[int, float], dict[int, str]]:
    """What a MWh of each day weighs in its availability, and each day's lower market."""
    working = line.working
    if "weights" not in working and "markets" not in working:
        return {}, {}
    days = days_of(line)
    rows = zip(days, working.get("weights", ()), working.get("hours_a_day", ()), strict=False)
    return (
        {each.date.day: float(Fraction(weight) / hours) for each, weight, hours in rows},
        {each.date.day: each.market for each in days if each.market},
    )
