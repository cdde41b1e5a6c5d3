from django import forms

from outages.platform.web.forms import date_input, text_field
from outages.tariff.models import Standing


class ValueForm(forms.Form):
    effective_date = forms.DateField(label="In force from", widget=date_input())
    value = text_field("Value")
    standing = forms.ChoiceField(choices=Standing.choices, initial=Standing.ASSUMED)
    source = forms.CharField(help_text="Where a reader can check it.")
