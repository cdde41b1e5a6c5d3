import django_filters as filters
from django.db.models import Q, QuerySet
from django.utils import timezone

from outages.fleet.filters import ResourceFilters
from outages.fleet.models import Resource
from outages.registers.dated import holding_at, trait_of
from outages.tariff.forms import MonthField
from outages.tariff.months import Month

_Resources = QuerySet[Resource]


class MonthChoice(filters.Filter):  # type: ignore[misc]
    """Chooses the month whose ratings are shown, and filters nothing."""

    field_class = MonthField

    def filter(self, rows: QuerySet[Resource], value: object) -> QuerySet[Resource]:
        return rows


class RatingFilters(ResourceFilters):
    """They ask of the version that opens the month."""

    month = MonthChoice(label="Month")

    search_fields = ("code", "name", "trait")

    def search(self, rows: _Resources, name: str, text: str) -> _Resources:
        return super().search(self._with_trait(rows, "local_area"), name, text)

    def of_technology(self, rows: _Resources, name: str, value: str) -> _Resources:
        return self._with_trait(rows, "technology").filter(Q(trait=value))

    def of_sc(self, rows: _Resources, name: str, code: str) -> _Resources:
        return self._with_trait(rows, "sc__code").filter(Q(trait=code))

    def _with_trait(self, rows: _Resources, name: str) -> _Resources:
        month = self.form.cleaned_data.get("month") or Month.of(timezone.now())
        return rows.alias(trait=trait_of(name, "", holding_at(month.start_at)))
