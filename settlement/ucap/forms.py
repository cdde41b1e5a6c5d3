from django import forms

from outages.fleet.filters import holder_filter
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.fields import validate_year
from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter
from outages.platform.web.forms import FilingForm, date_input, text_field
from outages.requests.selectors import OUTAGE_TIME
from settlement.ucap.models import Basis, Cause, Hours, Status
from settlement.ucap.seasons import Method


class StudyForm(FilingForm):
    year = forms.IntegerField(
        label="RA year",
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        help_text="It is rated from the three years before.",
    )
    method = forms.ChoiceField(choices=Method.choices)
    hours = forms.ChoiceField(label="Assessed hours", choices=Hours.choices)
    history_from = forms.DateField(
        widget=date_input(),
        validators=[validate_year],
        required=False,
        help_text="The day from which all outages are on file. Earlier hours would look perfect.",
    )
    best_three = forms.BooleanField(
        label="Take the best three years of four",
        required=False,
        help_text="For the CPUC staff's variant. Each resource's worst year is left out.",
    )


class ExemptionForm(forms.Form):
    cause = forms.ChoiceField(choices=Cause.choices)
    justification = text_field(
        "Justification",
        help_text="Show that it struck the plant itself, and that no care could have avoided it.",
    )


class StudyFilters(Filters):
    method = choice_filter("Method", Method.choices)


class RatingFilters(Filters):
    q = search_filter("Resource ID or name")
    season = choice_filter("Season", [("peak", "Peak"), ("off_peak", "Off-peak")])
    basis = choice_filter("Rests on", Basis.choices)
    sc = sc_filter("sc")

    search_fields = ("resource__code", "resource__name")


class ExemptionFilters(Filters):
    status = choice_filter("Status", Status.choices)
    sc = holder_filter("outage__resource", OUTAGE_TIME)
