"""A year's qualifying capacity, from the records on file, beside the ratings in force."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Resource, Technology, with_versions
from outages.fleet.selectors import resources_for
from outages.platform.accounts.actors import Actor
from outages.platform.units import from_watts
from outages.ratings.models import Efc, Nqc
from outages.registers.writing import digest_of
from outages.tariff.months import Month
from outages.tariff.steps import Span, Steps
from settlement.availability.series import NONE
from settlement.hourly.dispatches import dispatches_of
from settlement.qualifying import formulas
from settlement.qualifying.formulas import Figure
from settlement.qualifying.models import CertifiedCapacity, Configuration, Facility, ResponseTest
from settlement.statements.computing.month_basis import basis_of, widest_values

COLUMNS = ("resource_id", "month", "nqc_mw", "efc_mw")
WORKING_COLUMNS = ("nqc_working", "efc_working")
_HISTORY_YEARS = 3
_BY_OWN_RULE = (Technology.STORAGE, Technology.DEMAND_RESPONSE)


@dataclass(frozen=True)
class Qualified:
    resource: Resource
    """The version that opens the month."""
    month: Month
    nqc: Figure
    efc: Figure
    nqc_in_force_mw: Decimal | None
    efc_in_force_mw: Decimal | None
    sold_mw: Decimal
    """The most generic RA that it owes at any time in the month."""

    @property
    def changes(self) -> list[tuple[str, Figure]]:
        """What adopting it would write."""
        pairs = ("nqc", self.nqc, self.nqc_in_force_mw), ("efc", self.efc, self.efc_in_force_mw)
        return [(name, new) for name, new, old in pairs if not new.is_stand_in and new.mw != old]

    @property
    def is_oversold(self) -> bool:
        return not self.nqc.is_stand_in and self.sold_mw > self.nqc.mw

    def cells(self, *, explained: bool = False) -> tuple[object, ...]:
        figures = self.resource.code, str(self.month), self.nqc.mw, self.efc.mw
        return (*figures, self.nqc.working, self.efc.working) if explained else figures


def digest(found: Iterable[Qualified]) -> str:
    return digest_of(each.cells() for each in found)


def qualify(actor: Actor, year: int) -> list[Qualified]:
    """Storage, demand response, distributed generation and multi-stage units, by ID and month."""
    records = _Records(year)
    return [
        each
        for unit in with_versions(resources_for(actor))
        for each in records.qualify(unit)
        if actor.sc_id in (None, each.resource.sc_id)
    ]


def _by_resource(rows: Iterable[Any]) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[row.resource_id].append(row)
    return found


def _by_month(rows: QuerySet[Any]) -> dict[tuple[int, date], Decimal]:
    return {(pk, day): mw for pk, day, mw in rows.values_list("resource", "month_date", "mw")}


class _Records:
    def __init__(self, year: int) -> None:
        self.year, self.months = year, Month(year, 1).through(Month(year, 12))
        self.nqc, self.efc, self.certified = (
            _by_month(model.objects.filter(month_date__year=year))
            for model in (Nqc, Efc, CertifiedCapacity)
        )
        self.tests = _by_resource(ResponseTest.objects.order_by("tested_at"))
        self.stages = _by_resource(Configuration.objects.all())
        self.parts = _by_resource(Facility.objects.all())
        self._assessed: dict[Month, Any] = {}

    def qualify(self, unit: Resource) -> Iterator[Qualified]:
        versions = {month: unit.on(month.first_date) for month in self.months}
        for month, version in versions.items():
            if version.technology in _BY_OWN_RULE or version.distributed or self.stages[unit.pk]:
                key, nqc = (unit.pk, month.first_date), self._nqc(version, month)
                sold = Steps.total(self._sold[unit.pk], month.start_at, month.end_at)
                in_force = self.nqc.get(key), self.efc.get(key)
                efc = self._efc(version, month, nqc)
                yield Qualified(version, month, nqc, efc, *in_force, sold.highest_mw)

    def _nqc(self, unit: Resource, month: Month) -> Figure:
        key = unit.pk, month.first_date
        if unit.technology == Technology.STORAGE:
            return formulas.storage_nqc(unit)
        if unit.technology == Technology.DEMAND_RESPONSE:
            earlier = (month - 12 * back for back in range(1, _HISTORY_YEARS + 1))
            history = {each.year: self._reductions(unit, each) for each in earlier}
            return formulas.response_nqc(unit, history, self.certified.get(key))
        section, why = "40.10.4.1", ""
        if unit.distributed:
            parts = [e.pmax_mw for e in self.parts[unit.pk] if e.technology == unit.technology]
            peers = self._peers[unit.technology, month.number]
            if figure := formulas.distributed_nqc(unit, parts, peers):
                return figure
            section, why = "40.8.1.15", " No resource of its technology on the grid has an NQC."
        if key in self.nqc:
            return formulas.stand_in(self.nqc[key], f"As on file.{why}", section, is_assumed=False)
        return formulas.stand_in(unit.pmax_mw, f"PMax, as no NQC is on file.{why}", section)

    def _efc(self, unit: Resource, month: Month, nqc: Figure) -> Figure:
        if unit.technology == Technology.STORAGE:
            return formulas.storage_efc(unit, nqc)
        if unit.technology == Technology.DEMAND_RESPONSE:
            before = [each for each in self.tests[unit.pk] if each.tested_at < month.start_at]
            return formulas.response_efc(unit, nqc, before[-1] if before else None)
        if self.stages[unit.pk]:
            return formulas.multi_stage_efc(unit, nqc, self.stages[unit.pk])
        return formulas.usual_efc(unit, nqc)

    def _reductions(self, unit: Resource, month: Month) -> list[Decimal]:
        """In the assessment hours of that month's own time."""
        if not (found := self._dispatches[unit.pk].get(month)):
            return []
        if month not in self._assessed:
            basis = basis_of(month, "", widest_values(month.first_date))
            self._assessed[month] = basis.generic.mask
        counted = found.reduction_w[self._assessed[month] & (found.reduction_w != NONE)]
        return [from_watts(each) for each in counted.tolist()]

    @cached_property
    def _fleet(self) -> list[Resource]:
        return with_versions(Resource.objects.all())

    @cached_property
    def _dispatches(self) -> dict[int, Any]:
        ids = [each.pk for each in self._fleet if each.is_ever(Technology.DEMAND_RESPONSE)]
        return dispatches_of(
            ids, (self.months[0] - 12 * _HISTORY_YEARS).through(self.months[0] - 1)
        )

    @cached_property
    def _sold(self) -> dict[int, list[Span]]:
        rows = ledger.commitments_during(self.months[0].start_at, self.months[-1].end_at)
        columns, found = ("resource", "start_at", "end_at", "mw"), defaultdict(list)
        for pk, *span in rows.filter(product__in=GENERIC).values_list(*columns):
            found[pk].append(tuple(span))
        return found

    @cached_property
    def _peers(self) -> dict[tuple[str, int], list[tuple[Decimal, Decimal]]]:
        """By technology and month: the year's NQC or else the latest earlier one, and PMax then."""
        rows = Nqc.objects.filter(month_date__year__lte=self.year).order_by("month_date")
        latest = {(pk, day.month): (day, mw) for (pk, day), mw in _by_month(rows).items()}
        fleet, found = {each.pk: each for each in self._fleet}, defaultdict(list)
        for (pk, number), (day, mw) in latest.items():
            version = fleet[pk].on(day)
            if version.pmax_mw and not (version.distributed or version.is_external):
                found[version.technology, number].append((mw, version.pmax_mw))
        return found
