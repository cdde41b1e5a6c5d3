"""The proposal's arithmetic. Exact, and it knows no database."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from outages.tariff.pieces import Integers


def tightest(cushions: Mapping[int, Fraction], share: Fraction) -> list[int]:
    """The hours with the lowest cushion, by their start. A tie goes to the earlier hour."""
    count = floor(len(cushions) * share + Fraction(1, 2))
    return sorted(sorted(cushions, key=lambda hour: (cushions[hour], hour))[:count])


def weighted(factors: Sequence[Fraction], weights: Sequence[int]) -> Fraction:
    """Where a year is missing, the weights of the others are rescaled."""
    return Fraction(sum(f * w for f, w in zip(factors, weights, strict=True)), sum(weights))


def merged(spans: Iterable[tuple[int, int]]) -> Integers:
    """Sorted rows of (start, end) that neither touch nor overlap."""
    rows: list[list[int]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if rows and start <= rows[-1][1]:
            rows[-1][1] = max(rows[-1][1], end)
        else:
            rows.append([start, end])
    return np.array(rows, np.int64).reshape(-1, 2)


def seconds_within(windows: Integers, starts: Integers, ends: Integers) -> Integers:
    """How much of each period lies in some merged windows, of which there is at least one."""
    lengths = windows[:, 1] - windows[:, 0]
    before = np.cumsum(lengths) - lengths

    def elapsed(times: Integers) -> Integers:
        at = np.maximum(np.searchsorted(windows[:, 0], times, side="right") - 1, 0)
        seconds: Integers = before[at] + np.clip(times - windows[at, 0], 0, lengths[at])
        return seconds

    return elapsed(ends) - elapsed(starts)


class Rated(NamedTuple):
    nqc_mw: Fraction
    ucap_mw: Fraction


def to_ucap(requirement_mw: Fraction, fleet: Sequence[Rated]) -> Fraction:
    """A TAC area's local requirement, by the ratio of all its local resources."""
    return requirement_mw * sum(each.ucap_mw for each in fleet) / sum(each.nqc_mw for each in fleet)


def to_nqc(shown: Iterable[tuple[Fraction, Rated]]) -> Fraction:
    """What the UCAP shown from each resource amounts to at the peak."""
    return Fraction(sum(mw * each.nqc_mw / each.ucap_mw for mw, each in shown))


def least_nqc(ucap_mw: Fraction, fleet: Sequence[Rated]) -> Fraction:
    """The fewest MW of NQC that can meet a UCAP requirement: those of the most reliable units."""
    shown = []
    for each in sorted((e for e in fleet if e.ucap_mw), key=lambda e: e.nqc_mw / e.ucap_mw):
        shown.append((min(each.ucap_mw, ucap_mw), each))
        ucap_mw -= shown[-1][0]
    return to_nqc(shown)
