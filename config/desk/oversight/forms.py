from django import forms

from config.desk.oversight.exceptions import KINDS
from outages.platform.fields import validate_year
from outages.platform.web.forms import DaysInOrder, date_input


class ExceptionFilters(DaysInOrder):
    person = forms.CharField(max_length=64, required=False, help_text="A user's name.")
    kind = forms.ChoiceField(choices=[("", "Any"), *KINDS.items()], required=False)
    first_day = forms.DateField(
        label="From", widget=date_input(), validators=[validate_year], required=False
    )
    last_day = forms.DateField(
        label="To", widget=date_input(), validators=[validate_year], required=False
    )
