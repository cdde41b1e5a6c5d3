from typing import Any

import django_filters as filters
from django.db.models import QuerySet

from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter
from outages.tariff.forms import MonthField
from outages.tariff.months import Month
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC
from settlement.statements.models import OtherKind


class MonthFilter(filters.Filter):  # type: ignore[misc]
    field_class = MonthField

    def filter(self, rows: QuerySet[Any], month: Month | None) -> Any:
        return super().filter(rows, month and month.first_date)


class RunFilters(Filters):
    month = MonthFilter("month_date", label="Month")


class PartFilters(Filters):
    q = search_filter("Resource ID or name")
    sc = sc_filter("sc")

    search_fields = ("resource__code", "resource__name")


class LineFilters(PartFilters):
    product = choice_filter("Product", [(p, p.capitalize()) for p in (GENERIC, FLEXIBLE, COMBINED)])
    result = choice_filter("Result", [("charged", "Charged"), ("paid", "Paid")], method="by_result")

    def by_result(self, rows: QuerySet[Any], name: str, result: str) -> QuerySet[Any]:
        return (
            rows.filter(charge_usd__gt=0) if result == "charged" else rows.filter(payment_usd__lt=0)
        )


class OtherLineFilters(Filters):
    kind = choice_filter("Kind", OtherKind.choices)
    sc = sc_filter("sc")
