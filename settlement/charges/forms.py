from django import forms

from outages.fleet.models import Technology
from outages.platform.errors import NotFound
from outages.platform.web.forms import OptionalForm
from outages.tariff.forms import MonthField
from outages.tariff.months import Month
from settlement.charges.breakdown import GROUPINGS, Breakdown


class TrendForm(OptionalForm):
    q = forms.CharField(
        label="Search", max_length=200, widget=forms.SearchInput({"placeholder": "Resource"})
    )
    cause = forms.CharField(max_length=64, help_text="A nature of work, or `missing_bids`.")
    technology = forms.ChoiceField(choices=[("", "Any"), *Technology.choices])
    sc = forms.CharField(label="SC", max_length=64)

    @property
    def wanted(self) -> dict[str, str]:
        return {
            name: each for name in TrendForm.base_fields if (each := self.cleaned_data.get(name))
        }


class MonthForm(TrendForm):
    month = MonthField(help_text="With none, the latest that is settled.")

    field_order = ("month",)

    def month_in(self, breakdown: Breakdown) -> Month:
        month: Month | None = self.cleaned_data.get("month") or breakdown.latest
        if month is None or month not in breakdown.runs:
            message = (
                f"{month.label if month else 'No month'} has {'not ' * bool(month)}been computed."
            )
            raise NotFound.because("not_found", message, field="month")
        return month


class GroupsForm(MonthForm):
    by = forms.ChoiceField(choices=list(GROUPINGS.items()), help_text="With none, by cause.")
