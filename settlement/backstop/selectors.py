from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet

from outages.plans.reading import evaluate
from outages.platform.accounts.actors import STAFF, Actor
from outages.tariff.months import Month
from outages.tariff.steps import ZERO
from settlement.backstop.models import Case, CaseStatus, Designation, Kind, Report, Status


def cases_for(actor: Actor) -> QuerySet[Case]:
    """A case names short LSEs and every spare unit, so it is for staff."""
    actor.require(*STAFF)
    return Case.objects.all()


def designations_for(actor: Actor) -> QuerySet[Designation]:
    rows = Designation.objects.select_related("case", "resource__sc", "filed_by", "decided_by")
    return actor.restrict(rows, "resource__sc")


def reports_for(actor: Actor) -> QuerySet[Report]:
    rows = Report.objects.select_related("designation__resource")
    return rows.exclude(published_at=None) if actor.is_sc else rows


def total_mw(case: Case, status: str) -> Decimal:
    return sum(case.designations.filter(status=status).values_list("mw", flat=True), ZERO)


def lacking_mw(case: Case, *, now: datetime) -> Decimal:
    """A deficiency may have shrunk since, by a late cure or by another case's credit."""
    mw: Decimal = case.need_mw - total_mw(case, Status.ACCEPTED)
    if case.showing and mw > 0:
        liable = set(case.payers.values_list("lse", flat=True))
        area = case.tac_areas[0] if case.kind == Kind.LOCAL else ""
        months = (
            evaluate(case.showing.period, month, is_settled=True)
            for month in case.months
            if month >= Month.of(now)
        )
        mw = min(mw, max((e.shortfall_mw(case.kind, area, liable) for e in months), default=ZERO))
    return max(mw, ZERO)


def unoffered_mw(case: Case, *, now: datetime) -> Decimal:
    if case.status != CaseStatus.OPEN:
        return ZERO
    return max(lacking_mw(case, now=now) - total_mw(case, Status.OFFERED), ZERO)


def first_case(case: Case) -> Case:
    return first_case(case.extends) if case.extends else case
