from typing import Any

from django import forms

from outages.fleet.filters import holder_filter
from outages.fleet.tenures import by_dates
from outages.platform.fields import validate_year
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.web.forms import FilingForm, MegawattField, date_input, text_field
from outages.requests.pages.forms import ActionForm
from settlement.backstop.models import CaseStatus, Kind, ReportKind, Status

FINDINGS = [(each.value, each.label) for each in (Kind.EVENT, Kind.EFFECTIVENESS)]


def _day(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=date_input(), validators=[validate_year], **options)


class CaseForm(FilingForm):
    kind = forms.ChoiceField(choices=FINDINGS)
    need_mw = MegawattField("MW needed")
    start_date = _day(
        "First day",
        help_text="An event's first term is 30 days. A finding's runs to 31 December.",
    )
    expected_end_date = _day("The event should last through", required=False)
    local_area = forms.CharField(
        max_length=64, required=False, help_text="Only its resources are then candidates."
    )
    tac_areas = forms.CharField(
        label="TAC areas",
        max_length=200,
        required=False,
        help_text="With commas between. Their LSEs bear the cost, as do those of the local area's.",
    )
    description = text_field("What happened", help_text="The public reports carry it.")

    def clean_tac_areas(self) -> list[str]:
        return [each.strip() for each in self.cleaned_data["tac_areas"].split(",") if each.strip()]


class CaseActionForm(ActionForm):
    resource = forms.CharField(required=False)
    mw = MegawattField("MW", required=False, help_text="If blank, as in the table.")


class ExtensionForm(forms.Form):
    expected_end_date = _day("The event should last through")
    need_mw = MegawattField("MW still needed")
    reason = text_field(
        "Why", help_text="With your assessment of any solutions proposed. It is public."
    )


class CaseFilters(Filters):
    kind = choice_filter("Kind", Kind.choices)
    status = choice_filter("Status", CaseStatus.choices)


class DesignationFilters(Filters):
    q = search_filter("Resource ID or name")
    status = choice_filter("Status", Status.choices)
    sc = holder_filter(overlap=by_dates())

    search_fields = ("resource__code", "resource__name")


class ReportFilters(Filters):
    kind = choice_filter("Kind", ReportKind.choices)
