from django import forms

from outages.platform.accounts.selectors import all_lses
from outages.platform.web.forms import MegawattField
from outages.tariff.forms import MonthField


class FiguresForm(forms.Form):
    peak_demand_mw = MegawattField("Peak demand (MW)")
    reserve_margin_pct = forms.DecimalField(
        label="Reserve margin (%)",
        required=False,
        min_value=0,
        max_value=100,
        decimal_places=2,
        help_text="If blank, the default margin under Market values.",
    )


class RequirementForm(FiguresForm):
    month = MonthField()
    lse = forms.ModelChoiceField(
        all_lses(),
        label="LSE",
        required=False,
        empty_label="All other demand",
        help_text="A month's rows add up. A second row for one LSE replaces the first.",
    )
    field_order = ["month", "lse"]
