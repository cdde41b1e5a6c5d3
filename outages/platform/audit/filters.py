import django_filters as filters
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from outages.platform.audit.models import Entry
from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.web.filters import DayFilter, Filters, choice_filter, search_filter


class EntryFilters(Filters):
    q = search_filter("Person, resource, reason, value")
    record_type = choice_filter("Record", list(RECORD_TYPES.items()))
    flagged = filters.TypedChoiceFilter(
        label="Flag",
        choices=[("", "Any"), ("true", "Flagged")],
        coerce=lambda text: text == "true",
    )
    first_day = DayFilter("at", lookup_expr="gte", label="From")
    last_day = DayFilter("at", lookup_expr="lt", ends=True, label="To")

    search_fields = (
        "actor",
        "action",
        "record_label",
        "reason",
        "before_text",
        "after_text",
        "checks_text",
    )

    def search(self, rows: QuerySet[Entry], name: str, text: str) -> QuerySet[Entry]:
        as_text = {
            f"{name}_text": Cast(name, TextField()) for name in ("before", "after", "checks")
        }
        return super().search(rows.alias(**as_text), name, text)
