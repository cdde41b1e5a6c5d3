import django_filters as filters
from django import forms

from outages.platform.accounts.selectors import all_lses
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.web.filters import Filters, search_filter
from outages.platform.web.forms import MegawattField
from settlement.yearend.models import MAX_MWH


class YearForm(forms.Form):
    year = forms.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False)


class FiguresForm(forms.Form):
    load_mwh = forms.DecimalField(
        label="Load (MWh)", min_value=0, max_value=MAX_MWH, decimal_places=3
    )
    flexible_obligation_mw = MegawattField("Flexible obligation (MW)", initial=0)


class ShareForm(FiguresForm):
    year = forms.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR)
    lse = forms.ModelChoiceField(all_lses(), label="LSE")
    field_order = ["year", "lse"]


class ShareFilters(Filters):
    q = search_filter("LSE")
    year = filters.NumberFilter(label="Year", min_value=FIRST_YEAR, max_value=LAST_YEAR)

    search_fields = ("lse__code", "lse__name")
