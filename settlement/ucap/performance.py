"""Demand response's season: how much of what was dispatched it delivered."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np

from outages.fleet.models import Resource, Technology
from settlement.availability.basis import hours_of
from settlement.availability.series import NONE
from settlement.hourly.dispatches import dispatches_of
from settlement.ucap.history import UNDELIVERED, Loss
from settlement.ucap.seasons import Season


def key_of(resource: Resource) -> Hashable:
    return "dispatches", resource.pk


def shortfalls(
    fleet: Sequence[Resource], season: Season, usable: tuple[float, float]
) -> dict[Hashable, Loss]:
    """Over every dispatch that states its MW. More than was asked makes up for nothing."""
    responding = {each.pk: each for each in fleet if each.is_ever(Technology.DEMAND_RESPONSE)}
    found = {}
    for pk, months in dispatches_of(responding, season.months).items() if responding else ():
        asked_w = short_w = 0
        for month, (reduced, asked) in months.items():
            starts = hours_of(month).windows[:, 0]
            counts = (reduced != NONE) & (asked > 0) & (usable[0] <= starts) & (starts < usable[1])
            asked_w += int(asked[counts].sum())
            short_w += int(np.clip(asked - reduced, 0, asked)[counts].sum())
        if asked_w:
            found[key_of(responding[pk])] = Loss(asked_w, {UNDELIVERED: Fraction(short_w)})
    return found
