"""Shares a month's flexible need among LSEs (40.10.2.2). Exact, and it knows no database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from outages.flexibility.ramps import Rise

_OUTPUTS = WIND, SOLAR = "wind_w", "solar_w"


@dataclass(frozen=True, kw_only=True)
class Party:
    """An LSE or, with no key, the demand that is no LSE's here. All is in watts."""

    key: int | None
    peak_w: int
    load_changes_w: Mapping[int, int] = field(default_factory=dict)
    """By a rise's start, where its own load is on file at both ends."""
    contracted_w: Mapping[str, int] | None = None
    """Of wind and of solar. None with no submission."""
    outside_w: Mapping[str, int] | None = None
    """For a load-following MSS, the part of that outside its portfolio. None for the others."""


@dataclass(frozen=True)
class Portion:
    key: int | None
    part: Fraction
    """Its mean part in the highest rises."""
    ramp_w: Fraction
    reserve_w: Fraction

    @property
    def total_w(self) -> Fraction:
        """One whose load falls as the system's rises owes nothing, and is owed nothing."""
        return max(self.ramp_w + self.reserve_w, Fraction(0))


def allocate(
    rises: Sequence[Rise], reserve_w: Fraction, parties: Sequence[Party], *, peak_share: Fraction
) -> list[Portion]:
    """`rises` are the highest, with the largest first. The parties' peaks are not all 0."""
    by_peak = _by_peak(parties)
    loads = [_load_changes(rise, parties) for rise in rises]
    found = []
    for party in parties:
        shares = {name: _output_share(party, name, parties, by_peak) for name in _OUTPUTS}
        parts = (
            ((load[party.key] if party.outside_w is None else 0) - _output_change(rise, shares))
            / rise.net_w
            for rise, load in zip(rises, loads, strict=True)
        )
        part = Fraction(sum(parts)) / len(rises)
        ramp_w, own_reserve_w = part * rises[0].net_w, reserve_w * by_peak[party.key]
        if party.outside_w is not None:
            own_reserve_w = max(min(ramp_w, peak_share * party.peak_w), Fraction(0))
        found.append(Portion(party.key, part, ramp_w, own_reserve_w))
    return found


def _output_change(rise: Rise, shares: Mapping[str, Fraction]) -> Fraction:
    return shares[WIND] * rise.wind_w + shares[SOLAR] * rise.solar_w


def _by_peak(parties: Sequence[Party]) -> dict[int | None, Fraction]:
    total_w = sum(each.peak_w for each in parties)
    return {each.key: Fraction(each.peak_w, total_w) for each in parties}


def _load_changes(rise: Rise, parties: Sequence[Party]) -> dict[int | None, Fraction]:
    """What the LSEs' own readings leave of the change goes by peak load to those with none."""
    known = {e.key: e.load_changes_w[rise.start] for e in parties if rise.start in e.load_changes_w}
    unread = [each for each in parties if each.key not in known and each.peak_w]
    left_w, shares = rise.load_w - sum(known.values()), _by_peak(unread or parties)
    return {e.key: known.get(e.key, 0) + left_w * shares.get(e.key, Fraction(0)) for e in parties}


def _output_share(
    party: Party, name: str, parties: Sequence[Party], by_peak: Mapping[int | None, Fraction]
) -> Fraction:
    """One with no submission goes by its peak load, so that silence saves nothing."""
    submitted = [each for each in parties if each.contracted_w is not None]
    total_w = sum((each.contracted_w or {})[name] for each in submitted)
    if party.contracted_w is None or not total_w:
        return by_peak[party.key]
    own_w = (party.contracted_w if party.outside_w is None else party.outside_w)[name]
    return sum(by_peak[each.key] for each in submitted) * Fraction(own_w, total_w)
