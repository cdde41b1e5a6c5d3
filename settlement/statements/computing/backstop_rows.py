"""A run's backstop payments and charges."""

from collections.abc import Iterator
from typing import Any

from outages.platform.units import (
    from_cents,
    from_watts,
)
from settlement.backstop.payment import pay
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.models import BackstopLine


def rows(found: Sources) -> Iterator[BackstopLine]:
    """A payment, then the charges that add up to it. A charge tells nothing of outages."""
    units = {unit.id: unit for unit in found.units}
    for term in found.terms:
        unit = units[term.resource_id]
        paid = pay(term, unit, found.basis)
        common: dict[str, Any] = {
            "designation_id": term.designation_id,
            "resource_id": unit.id,
            "mw": from_watts(term.watts),
            "days": term.days,
        }
        working = {
            "price_usd": paid.price_usd,
            "availability": paid.availability,
            "factor": paid.factor,
        }
        yield BackstopLine(
            sc_id=unit.sc_id,
            net_usd=from_cents(-paid.cents),
            working={name: str(each) for name, each in working.items() if each is not None},
            **common,
        )
        total = sum(each.watts for each in term.bearers)
        for each in term.bearers:
            shares = {"own_w": each.watts, "total_w": total, "shared_by": term.shared_by}
            yield BackstopLine(
                sc_id=each.sc_id,
                lse_id=each.lse_id,
                net_usd=from_cents(paid.shares[each.code]),
                working=shares | {"cost_cents": paid.cents},
                **common,
            )
