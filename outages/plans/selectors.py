from collections.abc import Iterable
from copy import copy
from datetime import date
from typing import Any

from django.db.models import Max, Min, Q, QuerySet

from outages.fleet import tenures
from outages.fleet.areas import area_key
from outages.fleet.models import Resource, SupplyPlan, with_versions
from outages.plans.models import (
    Deficiency,
    Jurisdiction,
    LocalArea,
    Plan,
    PlanRow,
    Representation,
    Showing,
    Status,
)
from outages.plans.periods import Period
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.errors import NotFound
from outages.platform.notices.selectors import regulator_audience
from outages.tariff.months import Month

SALE = (
    "lse",
    "start_date",
    "end_date",
    "system_mw",
    "local_mw",
    "flexible_mw",
    "flexible_category",
)
"""What a plan's row and a stored supply plan share, besides their resource."""


def _own(actor: Actor, rows: QuerySet[Any], *paths: str) -> QuerySet[Any]:
    if actor.user and actor.is_sc:
        return rows.filter(
            Q(*((each, actor.user.organisation_id) for each in paths), _connector="OR")
        )
    return rows


def parties_for(actor: Actor) -> QuerySet[Organisation]:
    """An SC and the LSEs that it represents, or a regulator's LSEs."""
    rows = Organisation.objects.exclude(kind=OrganisationKind.REGULATOR).order_by("-kind", "code")
    if actor.regulator_id:
        return rows.filter(jurisdiction__regulator=actor.regulator_id)
    return _own(actor, rows, "pk", "representation__sc")


def party_named(actor: Actor, lse: str | None) -> Organisation:
    """With no LSE, the actor's own SC."""
    named = {"kind": OrganisationKind.LSE, "code__iexact": lse} if lse else {"kind": "sc"}
    if party := parties_for(actor).filter(**named).first():
        return party
    raise NotFound.because("not_found", f"You represent no LSE {lse!r}.", field="lse")


def plans_for(actor: Actor) -> QuerySet[Plan]:
    plans = Plan.objects.select_related("party", "filed_by", "decided_by")
    if actor.regulator_id:
        return plans.filter(party__jurisdiction__regulator=actor.regulator_id)
    return _own(actor, plans, "party", "party__representation__sc")


def deficiencies_for(actor: Actor) -> QuerySet[Deficiency]:
    """One that concerns a resource is also the business of its SC in that month."""
    rows = Deficiency.objects.select_related("showing", "lse", "resource")
    if actor.regulator_id:
        return rows.filter(lse__jurisdiction__regulator=actor.regulator_id)
    if not actor.is_sc:
        return rows
    held = tenures.held_by(actor.sc_id, overlap=tenures.by_dates("month_date", "month_date"))
    return rows.filter(Q(lse__representation__sc=actor.sc_id) | held)


def versions_of(party: Organisation, period: Period) -> QuerySet[Plan]:
    return Plan.objects.filter(party=party, **period.fields).order_by("version")


def showing_of(period: Period) -> Showing | None:
    return Showing.objects.filter(**period.fields).first()


def scs_by_lse() -> dict[int, int]:
    return dict(Representation.objects.values_list("lse", "sc"))


def regulator_audiences(lse_id: int) -> list[str]:
    """None, or one."""
    ids = Jurisdiction.objects.filter(lse=lse_id).values_list("regulator", flat=True)
    return list(map(regulator_audience, ids))


def sc_of(party: Organisation) -> int | None:
    return party.pk if party.kind == OrganisationKind.SC else scs_by_lse().get(party.pk)


def local_areas_in(year: int) -> dict[str, LocalArea]:
    """By name, in lower case."""
    rows = LocalArea.objects.filter(year__lte=year).order_by("year")
    return {area_key(row.local_area): row for row in rows}


def tac_areas_in(year: int) -> dict[str, str]:
    return {name: row.tac_area.upper() for name, row in local_areas_in(year).items()}


def sales_during(first_date: date, last_date: date) -> QuerySet[SupplyPlan]:
    return SupplyPlan.objects.filter(start_date__lte=last_date, end_date__gte=first_date)


def sales_by(sc: Organisation, first_date: date, last_date: date) -> list[SupplyPlan]:
    """Stored rows that touch both these days and the SC's own time. They may run on past either."""
    held = tenures.held_by(sc.pk, overlap=tenures.by_dates())
    rows = sales_during(first_date, last_date).filter(held).select_related("resource", "lse")
    sales = list(rows.order_by("resource__code", "start_date", "pk"))
    with_versions(each.resource for each in sales)
    return sales


def has_loaded_supply(party: Organisation, period: Period) -> bool:
    """Whether an SC has rows in a month that no plan of its own gave. They count as filed."""
    if party.kind != OrganisationKind.SC:
        return False
    plans = Plan.objects.filter(party=party, status=Status.ACCEPTED)
    filed = {
        month
        for each in plans.filter(first_date__year=period.first_date.year)
        for month in each.period.months
    }
    held = tenures.held_by(party.pk, overlap=tenures.by_dates())
    return any(
        sales_during(month.first_date, month.last_date).filter(held).exists()
        for month in period.months
        if month not in filed
    )


def months_with_supply(actor: Actor, *, before: Month, most: int) -> list[Month]:
    """The latest ones, back to the first day that is on file."""
    rows = SupplyPlan.objects.filter(start_date__lt=before.first_date)
    if actor.is_sc:
        rows = rows.filter(tenures.held_by(actor.sc_id, overlap=tenures.by_dates()))
    found = rows.aggregate(first=Min("start_date"), last=Max("end_date"))
    if found["first"] is None:
        return []
    months = (min(Month.of(found["last"]), before - 1) - back for back in range(most))
    return [each for each in months if each.last_date >= found["first"]]


def own_days(sc: Organisation, resource: Resource, period: Period) -> list[tuple[date, date]]:
    """Each run of a period's days on which the SC has the resource."""
    runs = (each.dates for each in tenures.tenures_of(resource) if each.sc_id == sc.pk)
    cut = ((max(first, period.first_date), min(last, period.last_date)) for first, last in runs)
    return [(first, last) for first, last in cut if first <= last]


def clipped(rows: Iterable[Any], first_date: date, last_date: date) -> list[Any]:
    """Unsaved copies of plans' rows, cut to some days."""
    parts = [copy(row) for row in rows]
    for part in parts:
        part.pk = None
        part.start_date, part.end_date = (
            max(part.start_date, first_date),
            min(part.end_date, last_date),
        )
    return [part for part in parts if part.start_date <= part.end_date]


def rows_of(plan: Plan) -> QuerySet[PlanRow]:
    return plan.rows.select_related("resource", "lse").order_by("pk")


def starting_rows(party: Organisation, period: Period) -> list[PlanRow]:
    """What a new filing starts from: the RA plan in force, or else the supply on file."""
    accepted = versions_of(party, period).filter(status=Status.ACCEPTED).first()
    if accepted and party.kind == OrganisationKind.LSE:
        return list(rows_of(accepted))
    days = period.first_date, period.last_date
    if party.kind == OrganisationKind.LSE:
        bought = sales_during(*days).filter(lse=party).select_related("resource", "lse")
        sales = clipped(bought.order_by("resource__code", "start_date", "pk"), *days)
    else:
        sales = [
            part
            for sale in sales_by(party, *days)
            for run in own_days(party, sale.resource, period)
            for part in clipped([sale], *run)
        ]
    return [
        PlanRow(resource=each.resource, **{name: getattr(each, name) for name in SALE})
        for each in sales
        if each.system_mw or each.local_mw or each.flexible_mw
    ]
