"""Every step of lost MW in a period, with its outage, its cause and how RAAIM treats it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from django.db.models.functions import Coalesce

from outages.platform.database import raw_rows
from outages.requests.capacity.lost_by_fleet import OUTAGE, cut_rows, loaded_months
from outages.requests.capacity.raaim_treatment import is_excused_in_month
from outages.requests.selectors import segments_in_effect
from outages.tariff.months import Month, months_of
from outages.tariff.parameters import Values, values_on
from outages.tariff.pieces import Integers

NATURE, IS_EXCUSED = OUTAGE + 1, OUTAGE + 2
_FIRST_VALUES = date(2010, 1, 1)


@dataclass(frozen=True)
class Losses:
    rows: Integers
    """Resource, start, end, watts, `OUTAGE`, `NATURE` as a place in `natures`, `IS_EXCUSED`."""
    natures: list[str]


def values_in(month: Month) -> Values:
    return values_on(max(month.first_date, _FIRST_VALUES))


def losses_of(start_at: datetime, end_at: datetime) -> Losses:
    """Of the outages in effect. A month's values decide what is excused in it."""
    months, natures = months_of(start_at, end_at), dict[str, int]()
    values = {month: values_in(month) for month in months}
    filed = [
        (*row, natures.setdefault(nature, len(natures)), is_excused)
        for *row, nature, is_excused in _filed(start_at, end_at, values)
    ]
    parts = [cut_rows(np.array(filed, np.int64).reshape(-1, IS_EXCUSED + 1), start_at, end_at)]
    for month, loaded in zip(months, loaded_months(months), strict=False):
        traits = [
            (
                natures.setdefault(nature, len(natures)),
                is_excused_in_month(kind, nature, values[month], is_carried_over=is_carried_over),
            )
            for kind, nature, is_carried_over in loaded.traits
        ]
        is_whole = start_at <= month.start_at and month.end_at <= end_at
        rows = loaded.rows if is_whole else cut_rows(loaded.rows, start_at, end_at)
        known = np.array(traits, np.int64).reshape(-1, 2).take(rows[:, NATURE], axis=0)
        parts.append(np.column_stack([rows[:, :NATURE], known]))
    rows = np.concatenate(parts)
    return Losses(rows.compress((rows[:, 3] > 0) & (rows[:, 1] < rows[:, 2]), 0), list(natures))


def _filed(
    start_at: datetime, end_at: datetime, values: dict[Month, Values]
) -> Iterator[tuple[int, int, int, int, int, str, bool]]:
    """Each is cut where a month ends."""
    segments = segments_in_effect(start_at, end_at).filter(outage__load=None)
    facts = ("start_at", "kind", "excused_by_notice", "duty_waived", "link")
    rows = segments.values_list(
        *("outage__resource", "start_at", "end_at", "curtailment_mw", "outage"),
        *(f"outage__{name}" for name in facts),
        Coalesce("nature_of_work", "outage__nature_of_work"),
    )
    months = [(*month.seconds, each) for month, each in values.items()]
    for resource, start, end, watts, pk, began, kind, by_notice, waived, link, nature in raw_rows(
        rows
    ):
        terms = {"by_notice": bool(by_notice or waived), "link": link}
        for first, last, each in months:
            if start < last and end > first:
                excused = is_excused_in_month(
                    kind, nature, each, is_carried_over=began < first, **terms
                )
                yield resource, max(start, first), min(end, last), watts, pk, nature, excused
