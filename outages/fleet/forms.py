from django import forms

from outages.fleet.models import MAX_STARTUP_MINUTES, Ground, Technology
from outages.platform.accounts.selectors import all_scs
from outages.platform.web.forms import MegawattField, date_input


class EditResourceForm(forms.Form):
    name = forms.CharField()
    sc = forms.ModelChoiceField(all_scs(), label="SC")
    technology = forms.ChoiceField(choices=Technology.choices)
    pmax_mw = MegawattField("PMax (MW)")
    pmin_mw = MegawattField("PMin (MW)", initial=0)
    startup_minutes = forms.IntegerField(
        label="Start-up time (minutes)", min_value=0, max_value=MAX_STARTUP_MINUTES, initial=0
    )
    local_area = forms.CharField(required=False)
    bus = forms.CharField(required=False)
    non_resource_specific = forms.BooleanField(
        label="Non-resource-specific import",
        required=False,
        help_text="Each of its forced outages needs an explanation, whatever its size.",
    )
    scheduling_point = forms.CharField(required=False, help_text="Only if it is outside CAISO.")
    ramp_mw_per_minute = MegawattField("Ramp rate (MW a minute)", required=False)
    storage_mwh = MegawattField("Storage of a hydro unit (MWh)", required=False)
    flexible_category = forms.TypedChoiceField(
        label="Highest flexible category that it can meet",
        choices=[("", "Not known"), (1, "1"), (2, "2"), (3, "3")],
        coerce=int,
        empty_value=None,
        required=False,
    )
    use_limited = forms.BooleanField(label="Use-limited", required=False)
    rated_by_output = forms.BooleanField(label="Rated by historical output", required=False)
    contract_hours = forms.CharField(
        label="Hours of a subset-of-hours contract",
        required=False,
        help_text="Days and hours ending, as in Mon-Sat 7-22.",
    )


class NewResourceForm(EditResourceForm):
    code = forms.CharField(label="Resource ID", help_text="It cannot be changed later.")
    field_order = ["code"]


class ExemptionForm(forms.Form):
    ground = forms.ChoiceField(choices=Ground.choices)
    start_date = forms.DateField(label="First day", widget=date_input())
    end_date = forms.DateField(label="Last day", widget=date_input())
    mw = MegawattField(
        "MW",
        required=False,
        help_text="For an MSS, a combination or an SCP contract that covers part of the resource.",
    )
