"""Reads a month's accepted designations for `payment`."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import QuerySet
from django.db.models.functions import Upper

from outages.plans.models import AreaRequirement
from outages.plans.selectors import scs_by_lse
from outages.platform.accounts.models import Organisation
from outages.platform.units import to_watts
from outages.tariff.months import Month
from settlement.backstop.models import Case, Designation, Kind, Status
from settlement.backstop.payment import Bearer, Term

BY_DEFICIENCY, BY_FORECAST, BY_ACTUAL = "deficiency", "forecast peak", "actual peak"
IN_PLACE_OF_ACTUAL = "forecast peak (assumed, until actual peaks are on file)"


def area_rows(tac_areas: Iterable[str], months: Iterable[Month]) -> QuerySet[AreaRequirement]:
    rows = AreaRequirement.objects.alias(area=Upper("tac_area")).select_related("lse")
    return rows.filter(area__in=tac_areas, month_date__in=[each.first_date for each in months])


def _weights(case: Case, month: Month) -> tuple[str, dict[Organisation, Decimal]]:
    opened = {each.lse: each.mw for each in case.payers.select_related("lse")}
    if case.kind != Kind.EVENT:
        return BY_FORECAST if case.kind == Kind.EFFECTIVENESS else BY_DEFICIENCY, opened
    rows, actual = list(area_rows(case.tac_areas, [month])), Counter[Organisation]()
    for row in rows:
        actual[row.lse] += row.actual_peak_mw or 0
    if +actual and all(row.actual_peak_mw is not None for row in rows):
        return BY_ACTUAL, {lse: Decimal(mw) for lse, mw in (+actual).items()}
    return IN_PLACE_OF_ACTUAL, opened


def read_terms(month: Month) -> list[Term]:
    accepted = Designation.objects.filter(
        status=Status.ACCEPTED, start_date__lte=month.last_date, end_date__gte=month.first_date
    )
    terms, scs = [], scs_by_lse()
    for each in accepted.select_related("case").order_by("pk"):
        (first, last), (shared_by, weights) = each.within(month), _weights(each.case, month)
        bearers = [Bearer(e.pk, e.code, scs.get(e.pk), to_watts(mw)) for e, mw in weights.items()]
        price = None if each.approved_price_usd is None else str(each.approved_price_usd)
        facts = each.pk, each.resource_id, to_watts(each.mw), first.day, last.day, price
        terms.append(Term(*facts, shared_by, sorted(bearers, key=lambda bearer: bearer.code)))
    return terms
