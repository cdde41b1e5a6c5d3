from django import forms

from outages.platform.web.forms import FilingForm
from outages.tariff.months import Month


class MonthField(forms.Field):
    widget = forms.TextInput({"type": "month", "placeholder": "2024-07"})

    def to_python(self, value: str | None) -> Month | None:
        try:
            return Month.parse(value) if value else None
        except ValueError as fault:
            raise forms.ValidationError(str(fault)) from None


class RunForm(FilingForm):
    month = MonthField(help_text="A month that is not over yet gives a forecast.")
