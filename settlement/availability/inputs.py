"""Reads one month of the ledger, outages and exemptions into the engine's arrays."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from django.db.models import QuerySet

from outages.fleet import ledger
from outages.fleet.exemptions import standing_exemption
from outages.fleet.models import GENERIC, Exemption, Product, Resource
from outages.platform.clock import wall_clock
from outages.platform.database import raw_rows
from outages.platform.units import WATTS_PER_MW
from outages.requests.capacity import Scenario
from outages.requests.headroom import stored_row
from outages.requests.selectors import segments_in_effect
from outages.requests.treatment import excused_segments, is_excused
from outages.tariff.months import Month
from outages.tariff.parameters import Values
from settlement.availability.engine import Facts, Integers


@dataclass(frozen=True)
class Inputs:
    resources: list[Resource]
    """Those that RAAIM assesses. The arrays refer to them by position."""
    pmax_w: Integers
    facts: Facts
    flexible_ids: set[int]
    """Resources that also owe flexible capacity in the month."""


def read_inputs(month: Month, values: Values, *, only: Sequence[Resource] | None = None) -> Inputs:
    fleet = Resource.objects.all() if only is None else only
    resources = sorted(
        (resource for resource in fleet if not standing_exemption(resource, values)),
        key=lambda resource: resource.pk,
    )
    ids = np.array([resource.pk for resource in resources], np.int64)

    def spans(rows: QuerySet[Any], resource: str, mw: str) -> Integers:
        if only is not None:
            rows = rows.filter(**{f"{resource}__in": only})
        return _indexed(raw_rows(rows.values_list(resource, "start_at", "end_at", mw)), ids)

    commitments = ledger.commitments_during(month.start_at, month.end_at)
    generic = commitments.filter(product__in=GENERIC)
    moves = generic.exclude(relieves=None)
    segments = segments_in_effect(month.start_at, month.end_at)
    excused = excused_segments(values)
    facts = Facts(
        committed=spans(generic.filter(relieves=None), "resource", "mw"),
        moved_in=spans(moves, "resource", "mw"),
        moved_out=spans(moves, "relieves", "mw"),
        excused=spans(segments.filter(excused), "outage__resource", "curtailment_mw"),
        counted=spans(segments.exclude(excused), "outage__resource", "curtailment_mw"),
        exempt=_indexed(_granted_exemptions(month, values), ids),
    )
    return Inputs(
        resources,
        np.array([int(resource.pmax_mw * WATTS_PER_MW) for resource in resources], np.int64),
        facts,
        set(commitments.filter(product=Product.FLEXIBLE).values_list("resource", flat=True)),
    )


def supposing(inputs: Inputs, scenario: Scenario, values: Values) -> Inputs:
    """Rows add up, so a scenario is only more of them."""
    ids = np.array([resource.pk for resource in inputs.resources], np.int64)
    rows: dict[str, list[tuple[int, ...]]] = defaultdict(list)
    for loss in scenario.lost:
        excused = is_excused(
            loss.kind, loss.nature_of_work, values, by_notice=loss.by_notice, link=loss.link
        )
        rows["excused" if excused else "counted"].append(stored_row(loss.resource_id, loss.span))
    for move in scenario.moves:
        if move.product in GENERIC:
            rows["moved_in"].append(stored_row(move.resource_id, move.span))
            rows["moved_out"].append(stored_row(move.relieves_id, move.span))
    more = {
        name: np.concatenate([getattr(inputs.facts, name), _indexed(each, ids)])
        for name, each in rows.items()
    }
    return replace(inputs, facts=replace(inputs.facts, **more))


def _granted_exemptions(month: Month, values: Values) -> list[tuple[int, ...]]:
    granted = Exemption.objects.filter(
        ground__in=values.codes("exempt_grounds"),
        start_date__lte=month.last_date,
        end_date__gte=month.first_date,
    )
    return [
        (pk, int(wall_clock(first).timestamp()), int(wall_clock(last, 24).timestamp()), 1)
        for pk, first, last in granted.values_list("resource", "start_date", "end_date")
    ]


def _indexed(rows: list[tuple[int, ...]], ids: Integers) -> Integers:
    """Swap each row's resource key for its position in `ids`, dropping exempt resources."""
    array = np.fromiter(chain.from_iterable(rows), np.int64, 4 * len(rows)).reshape(-1, 4)
    kept: Integers = array[np.isin(array[:, 0], ids)]
    kept[:, 0] = np.searchsorted(ids, kept[:, 0])
    return kept
