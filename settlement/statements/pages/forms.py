from django import forms

from outages.platform.web.forms import FilingForm
from outages.tariff.formats import RULE_SET_TITLES, RULE_SETS
from outages.tariff.forms import MonthField
from settlement.availability.basis import REPEATED_HOUR


def rules_field(unchanged: str) -> forms.ChoiceField:
    choices = [("", unchanged), *((each, RULE_SET_TITLES[each]) for each in RULE_SETS)]
    return forms.ChoiceField(label="Rule set", choices=choices, required=False)


def standard_field(help_text: str) -> forms.DecimalField:
    return forms.DecimalField(
        label="SCP standard (%)",
        max_digits=9,
        decimal_places=6,
        required=False,
        help_text=help_text,
    )


class RunForm(FilingForm):
    month = MonthField(help_text="A month that is not over yet gives a forecast.")
    rules = rules_field("The one in force")
    standard = standard_field("Only for SCP. If blank, it comes from the three years before.")


class HourForm(forms.Form):
    day = forms.IntegerField(min_value=1, max_value=31, required=False)
    hour = forms.IntegerField(min_value=1, max_value=REPEATED_HOUR, required=False)
