from django import forms

from outages.fleet.models import MAX_STARTUP_MINUTES, Ground, Technology, Zone
from outages.platform.accounts.selectors import all_scs
from outages.platform.fields import validate_year
from outages.platform.web.forms import MegawattField, date_input


class EditResourceForm(forms.Form):
    name = forms.CharField()
    sc = forms.ModelChoiceField(all_scs(), label="SC")
    technology = forms.ChoiceField(choices=Technology.choices)
    pmax_mw = MegawattField("PMax (MW)", help_text="For an import with none, give 0.")
    pmin_mw = MegawattField(
        "PMin (MW)",
        is_signed=True,
        initial=0,
        help_text="Below 0 for storage: the most it charges.",
    )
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
    storage_mwh = MegawattField("Storage (MWh)", required=False)
    flexible_category = forms.TypedChoiceField(
        label="Highest flexible category that it can meet",
        choices=[("", "Not known"), (1, "1"), (2, "2"), (3, "3")],
        coerce=int,
        empty_value=None,
        required=False,
    )
    use_limited = forms.BooleanField(label="Use-limited", required=False)
    rated_by_output = forms.BooleanField(label="Rated by historical output", required=False)
    supports_export = forms.BooleanField(
        label="Supports an export",
        required=False,
        help_text="Under the rules since July 2021, its outages say how much falls on RA.",
    )
    contract_hours = forms.CharField(
        label="Hours of a subset-of-hours contract",
        required=False,
        help_text="Days and hours ending, as in Mon-Sat 7-22.",
    )
    regulation_only = forms.BooleanField(
        label="Regulation-only storage",
        required=False,
        help_text="It uses Regulation Energy Management, so its flexible RA is in category 3.",
    )
    distributed = forms.BooleanField(label="Distributed generation", required=False)
    pseudo_tie = forms.BooleanField(
        label="Pseudo-tie", required=False, help_text="UCAP rates it as a unit, not as an import."
    )
    zone = forms.ChoiceField(
        label="Side of Path 26", choices=[("", "By its local area"), *Zone.choices], required=False
    )


class ChangeResourceForm(EditResourceForm):
    extent = forms.ChoiceField(
        label="From a date, or a correction?",
        choices=[
            ("dated", "The resource changes from a date. The time before stays as it is."),
            ("correction", "The record was wrong. Correct it for all the time of this version."),
        ],
        widget=forms.RadioSelect,
    )
    effective_date = forms.DateField(
        label="Changes from",
        widget=date_input(),
        validators=[validate_year],
        required=False,
        help_text="Only for a change from a date. A new SC takes over on the first of a month.",
    )
    field_order = ["extent", "effective_date"]

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("extent") == "dated" and not (
            data.get("effective_date") or self.has_error("effective_date")
        ):
            self.add_error("effective_date", "Give the day from which the change holds.")
        if data.get("extent") == "correction" and data.get("effective_date"):
            self.add_error(
                "effective_date", "A correction has no date. Clear it, or choose the other."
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
