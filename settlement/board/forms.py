from datetime import datetime

from django import forms

from outages.tariff.forms import MonthField
from outages.tariff.months import Month


class MonthsForm(forms.Form):
    first_month = MonthField(label="From", required=False)
    last_month = MonthField(label="Through", required=False)

    def clean(self) -> None:
        first, last = (self.cleaned_data.get(name) for name in ("first_month", "last_month"))
        if first and last and last < first:
            self.add_error("last_month", "The last month cannot be before the first.")

    def months(self, now: datetime) -> tuple[Month, Month]:
        """By default the twelve that end with this one."""
        first = self.cleaned_data.get("first_month")
        last = self.cleaned_data.get("last_month") or max(Month.of(now), first or Month.of(now))
        return first or last - 11, last
