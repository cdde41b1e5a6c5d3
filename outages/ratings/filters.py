import django_filters as filters
from django.db.models import QuerySet

from outages.fleet.filters import ResourceFilters
from outages.fleet.models import Resource
from outages.tariff.forms import MonthField


class MonthChoice(filters.Filter):  # type: ignore[misc]
    """Chooses the month whose ratings are shown, and filters nothing."""

    field_class = MonthField

    def filter(self, rows: QuerySet[Resource], value: object) -> QuerySet[Resource]:
        return rows


class RatingFilters(ResourceFilters):
    month = MonthChoice(label="Month")
