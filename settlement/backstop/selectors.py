from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet

from outages.fleet import tenures
from outages.fleet.models import Commitment, Source
from outages.platform.accounts.actors import STAFF, Actor
from outages.tariff.steps import ZERO
from settlement.backstop import precedence
from settlement.backstop.credited import met_by
from settlement.backstop.models import Case, CaseStatus, Designation, Report, Status
from settlement.backstop.uncured import Uncured


def cases_for(actor: Actor) -> QuerySet[Case]:
    """A case names short LSEs and every spare unit, so it is for staff."""
    actor.require(*STAFF)
    return Case.objects.all()


def designations_for(actor: Actor) -> QuerySet[Designation]:
    rows = Designation.objects.select_related("case", "resource__sc", "filed_by", "decided_by")
    return tenures.own(actor, rows, overlap=tenures.by_dates())


def reports_for(actor: Actor) -> QuerySet[Report]:
    rows = Report.objects.select_related("designation__resource")
    return rows.exclude(published_at=None) if actor.is_sc else rows


def total_mw(case: Case, status: str) -> Decimal:
    return sum(case.designations.filter(status=status).values_list("mw", flat=True), ZERO)


def lacking_mw(case: Case, *, now: datetime) -> Decimal:
    """A deficiency shrinks by a late cure, by any credit, and by what earlier cases will buy."""
    left = Uncured(now)
    if case.showing:
        left = precedence.after(case.open_before(), left)
    return precedence.remaining_mw(case, left)


def unoffered_mw(case: Case, *, now: datetime) -> Decimal:
    if case.status != CaseStatus.OPEN:
        return ZERO
    offered = case.designations.filter(status=Status.OFFERED)
    return max(lacking_mw(case, now=now) - met_by(case, offered), ZERO)


def owed_by(designation: Designation) -> dict[str, Decimal]:
    """The MW of each product that the ledger has for it."""
    rows = Commitment.objects.filter(source=Source.BACKSTOP, source_id=designation.pk)
    return dict(rows.order_by("pk").values_list("product", "mw"))


def first_case(case: Case) -> Case:
    return first_case(case.extends) if case.extends else case
