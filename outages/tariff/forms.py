from django import forms

from outages.platform.web.forms import date_input, text_field
from outages.tariff.models import Standing
from outages.tariff.months import Month


class MonthField(forms.Field):
    widget = forms.TextInput({"type": "month", "placeholder": "2024-07"})

    def to_python(self, value: str | None) -> Month | None:
        try:
            return Month.parse(value) if value else None
        except ValueError as fault:
            raise forms.ValidationError(str(fault)) from None


class ValueForm(forms.Form):
    effective_date = forms.DateField(label="In force from", widget=date_input())
    value = text_field("Value")
    standing = forms.ChoiceField(choices=Standing.choices, initial=Standing.ASSUMED)
    source = forms.CharField(help_text="Where a reader can check it.")
