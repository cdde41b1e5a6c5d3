"""Every step of lost MW in a period, with its outage, its cause and how RAAIM treats it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from django.db.models.functions import Coalesce

from outages.platform.database import raw_rows
from outages.requests.capacity.lost_by_fleet import OUTAGE, Loaded, cut_rows, loaded_months
from outages.requests.capacity.raaim_treatment import is_excused_in_month
from outages.requests.selectors import segments_in_effect
from outages.tariff.months import Month, months_of
from outages.tariff.parameters import Values, values_on
from outages.tariff.pieces import Integers

NATURE, IS_EXCUSED = OUTAGE + 1, OUTAGE + 2
_FIRST_VALUES = date(2010, 1, 1)
_Filed = tuple[int, int, int, int, int, str, bool]
_NONE_LOADED = Loaded(np.empty((0, NATURE + 1), np.int64), [])


@dataclass(frozen=True)
class Losses:
    rows: Integers
    """Resource, start, end, watts, `OUTAGE`, `NATURE` as a place in `natures`, `IS_EXCUSED`."""
    natures: list[str]


@dataclass(frozen=True)
class MonthLosses:
    """What `Losses` are made of, in one month."""

    filed: Integers
    """As `Losses.rows`."""
    loaded: Loaded
    of_traits: Integers
    """The `NATURE` and `IS_EXCUSED` of each of `loaded.traits`."""
    natures: list[str]


def values_in(month: Month) -> Values:
    return values_on(max(month.first_date, _FIRST_VALUES))


def losses_of(start_at: datetime, end_at: datetime) -> Losses:
    return joined_losses(losses_by_month(start_at, end_at), start_at, end_at)


def losses_by_month(start_at: datetime, end_at: datetime) -> list[MonthLosses]:
    """Of the outages in effect. A month's values decide what is excused in it."""
    values = {month: values_in(month) for month in months_of(start_at, end_at)}
    filed = defaultdict(list)
    for month, row in _filed(start_at, end_at, values):
        filed[month].append(row)
    loaded = loaded_months(list(values)) or [_NONE_LOADED] * len(values)
    return [
        _month_losses(sorted(filed[month]), own, values[month])
        for month, own in zip(values, loaded, strict=True)
    ]


def _month_losses(filed: list[_Filed], loaded: Loaded, values: Values) -> MonthLosses:
    places: dict[str, int] = {}
    rows = [(*each[:NATURE], places.setdefault(each[5], len(places)), each[6]) for each in filed]
    of_traits = [
        (
            places.setdefault(nature, len(places)),
            is_excused_in_month(kind, nature, values, is_carried_over=is_carried_over),
        )
        for kind, nature, is_carried_over in loaded.traits
    ]
    return MonthLosses(
        np.array(rows, np.int64).reshape(-1, IS_EXCUSED + 1),
        loaded,
        np.array(of_traits, np.int64).reshape(-1, 2),
        list(places),
    )


def joined_losses(months: Sequence[MonthLosses], start_at: datetime, end_at: datetime) -> Losses:
    parts, places = [], dict[str, int]()
    for each in months:
        loaded = cut_rows(each.loaded.rows, start_at, end_at)
        known = each.of_traits.take(loaded[:, NATURE], axis=0)
        filed = cut_rows(each.filed, start_at, end_at)
        own = np.concatenate([filed, np.column_stack([loaded[:, :NATURE], known])])
        among_all = [places.setdefault(nature, len(places)) for nature in each.natures]
        own[:, NATURE] = np.array(among_all, np.int64)[own[:, NATURE]]
        parts.append(own.compress((own[:, 3] > 0) & (own[:, 1] < own[:, 2]), 0))
    return Losses(np.concatenate(parts), list(places))


def _filed(
    start_at: datetime, end_at: datetime, values: dict[Month, Values]
) -> Iterator[tuple[Month, _Filed]]:
    """Each is cut where a month ends."""
    segments = segments_in_effect(start_at, end_at).filter(outage__load=None)
    facts = ("start_at", "kind", "excused_by_notice", "duty_waived", "link")
    rows = segments.values_list(
        *("outage__resource", "start_at", "end_at", "curtailment_mw", "outage"),
        *(f"outage__{name}" for name in facts),
        Coalesce("nature_of_work", "outage__nature_of_work"),
    )
    months = [(month, *month.seconds, each) for month, each in values.items()]
    for resource, start, end, watts, pk, began, kind, by_notice, waived, link, nature in raw_rows(
        rows
    ):
        terms = {"by_notice": bool(by_notice or waived), "link": link}
        for month, first, last, each in months:
            if start < last and end > first:
                excused = is_excused_in_month(
                    kind, nature, each, is_carried_over=began < first, **terms
                )
                span = max(start, first), min(end, last)
                yield month, (resource, *span, watts, pk, nature, excused)
