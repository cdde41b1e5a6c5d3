"""Dates the PMax of the resources that estimates registered. Nobody else's are touched."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from outages.fleet import ledger, versions
from outages.fleet.models import Resource, SupplyPlan, with_versions
from outages.fleet.versions import DATE, Version
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.files.models import Load
from outages.platform.units import from_watts
from outages.requests.models import Outage
from outages.tariff.months import Month
from settlement.estimates.pmax import Figures
from settlement.statements.computing.month_inputs import ASSUMED_LSE

_Size = tuple[Decimal, bool]
"""PMax, and whether it is an import that has none."""


@dataclass
class Restated:
    """IDs, by what became of their PMax in the months of an estimate."""

    varying: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    """Registered by an earlier estimate, with other figures."""
    imports: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    """Somebody registered or corrected them, and the reports differ."""


def restate(
    reported: Mapping[str, Figures],
    *,
    new: Collection[str],
    months: Sequence[Month],
    actor: Actor,
    now: datetime,
) -> Restated:
    """Call it before the reports' outages and plans are stored.

    A month that was estimated before, and is not among `months`, keeps what its reports gave.
    """
    ours, settled = _registered_by_estimates(), _settled_months(months)
    found, entries, periods = Restated(), [], {}
    for resource in with_versions(ledger.lock_resources().values()):
        if not (figures := reported.get(code := resource.code.upper())):
            continue
        sizes = {month: (from_watts(each or 0), each is None) for month, each in figures.items()}
        if resource.pk not in ours and code not in new:
            given = (month for month in months if figures.get(month) is not None)
            if any(_size_in(resource, month)[0] != sizes[month][0] for month in given):
                found.kept.append(resource.code)
            continue
        sizes |= {month: _size_in(resource, month) for month in settled[resource.pk]}
        if any(_size_in(resource, month) != size for month, size in _wanted(sizes, months)):
            old, before = versions.stated(resource), versions.state(resource)
            versions.store(resource, dated := _with_sizes(old, sizes))
            states: dict[str, Any] = {"before": before, "after": versions.state(resource)}
            entries.append(trail.draft(resource, "pmax_estimated", actor=actor, now=now, **states))
            if code not in new:
                periods[resource.pk] = [versions.changed_period(old, dated)]
                found.changed.append(resource.code)
        if len(set(sizes.values())) > 1:
            found.varying.append(resource.code)
        if any(_size_in(resource, month)[1] for month in months):
            found.imports.append(resource.code)
    trail.append(entries)
    ledger.tell_of_change(periods, actor=actor, now=now)
    return found


def _size_in(resource: Resource, month: Month) -> _Size:
    version = resource.on(month.first_date)
    return version.pmax_mw, version.follows_commitments


def _wanted(sizes: Mapping[Month, _Size], months: Sequence[Month]) -> list[tuple[Month, _Size]]:
    """With those of `months` that have no row: each takes the last before it, or the first."""
    return [
        (month, sizes[max((each for each in sizes if each <= month), default=min(sizes))])
        for month in sorted({*sizes, *months})
    ]


def _with_sizes(old: list[Version], sizes: Mapping[Month, _Size]) -> list[Version]:
    """Each size holds until the next, and the first also before. Other traits keep their dates."""
    dated = {month.first_date: size for month, size in sizes.items()}
    found: list[Version] = []
    for day in sorted({date.min, *dated, *(each[DATE] or date.min for each in old)}):
        pmax_mw, is_import = dated[max((each for each in dated if each <= day), default=min(dated))]
        traits = {"pmax_mw": pmax_mw, "non_resource_specific": is_import, DATE: None}
        version = old[versions.position_on(old, day)] | traits
        if not found or version != found[-1] | {DATE: None}:
            found.append(version | {DATE: day if found else None})
    return found


def _registered_by_estimates() -> set[int]:
    """Less those that anybody has since corrected. An NQC list's local area is no correction.

    The trail tells which: only an estimate loads the same files as resources and as outages.
    """
    loads = list(Load.objects.filter(kind__in=("resources", "outages", "nqc")))
    reports = {tuple(each.files) for each in loads if each.kind == "outages"}
    estimates = {str(e) for e in loads if e.kind == "resources" and tuple(e.files) in reports}
    lists = {str(each) for each in loads if each.kind == "nqc"}
    entries = Entry.objects.filter(
        record_type="resource", action__in=("created", "updated", "version_removed")
    )
    created, corrected = set(), set()
    for pk, action, reason in entries.values_list("record_id", "action", "reason"):
        if action == "created" and reason in estimates:
            created.add(pk)
        elif reason not in lists:
            corrected.add(pk)
    return created - corrected


def _settled_months(but: Collection[Month]) -> dict[int, list[Month]]:
    """For each resource, the other months that were estimated and in which it has an outage."""
    days = SupplyPlan.objects.filter(lse__code=ASSUMED_LSE).values_list("start_date", flat=True)
    found = defaultdict(list)
    for month in set(map(Month.of, days.distinct())).difference(but):
        outages = Outage.objects.filter(start_at__lt=month.end_at, end_at__gt=month.start_at)
        for pk in outages.values_list("resource", flat=True).distinct():
            found[pk].append(month)
    return found
