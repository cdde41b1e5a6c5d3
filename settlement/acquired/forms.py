from typing import Any

from django import forms

from outages.fleet.filters import holder_filter
from outages.platform.fields import validate_year
from outages.platform.web.filters import Filters, search_filter
from outages.platform.web.forms import date_input, text_field
from outages.requests.pages.forms import ActionForm, resource_field
from settlement.acquired.holders import touches
from settlement.acquired.services import CRITERIA


class AffidavitForm(forms.Form):
    resource = resource_field("Resource")
    year = forms.IntegerField(label="Compliance year")
    contract_end_date = forms.DateField(
        label="Last day of the contract's first term",
        widget=date_input(),
        validators=[validate_year],
    )
    statement = text_field(
        "The contract",
        help_text="Its parties and date, and the clauses that show each point below.",
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields.update(
            {name: forms.BooleanField(label=text) for name, text in CRITERIA.items()}
        )


class ClaimActionForm(ActionForm):
    last_date = forms.DateField(
        label="Last day that it qualified",
        widget=date_input(),
        validators=[validate_year],
        required=False,
    )


class ClaimFilters(Filters):
    q = search_filter("Resource ID or name")
    sc = holder_filter(overlap=touches)

    search_fields = ("resource__code", "resource__name")
