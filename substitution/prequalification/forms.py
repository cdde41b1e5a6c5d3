from django import forms

from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.requests.pages.forms import resource_field


class StudyForm(forms.Form):
    resource = resource_field("Local resource")
    year = forms.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR)
