from django import forms

from outages.platform.web.forms import FilingForm
from outages.tariff.forms import MonthField


class MonthForm(forms.Form):
    month = MonthField(required=False)


class PlanFilingForm(FilingForm):
    month = MonthField(widget=forms.HiddenInput)
    resource = forms.CharField(widget=forms.HiddenInput, required=False)
    digest = forms.CharField(widget=forms.HiddenInput)
