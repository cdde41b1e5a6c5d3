from django import forms

from outages.platform.fields import validate_year
from outages.platform.web.forms import date_input
from outages.tariff.formats import EDITION_TITLES


class SwitchForm(forms.Form):
    edition = forms.ChoiceField(choices=EDITION_TITLES.items(), widget=forms.RadioSelect)
    effective_date = forms.DateField(
        label="In force from", widget=date_input(), validators=[validate_year]
    )
