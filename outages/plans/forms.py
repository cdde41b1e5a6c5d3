from django import forms

from outages.plans import files
from outages.plans.models import Cure, PlanKind, Shortfall, Status
from outages.platform.fields import validate_year
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.web.forms import FilingForm, MegawattField, date_input, text_field
from outages.platform.web.rows import RowsField

CATEGORIES = [("", "None"), (1, 1), (2, 2), (3, 3)]


def _day(label: str) -> forms.DateField:
    return forms.DateField(
        label=label, widget=date_input(), validators=[validate_year], required=False
    )


class PlanForm(FilingForm):
    rows = RowsField({}, add_label="")
    file = forms.FileField(
        label="Or a file, in place of the rows",
        required=False,
        help_text=f"CSV or Excel, up to {files.MAX_MEGABYTES} MB.",
    )
    good_cause = text_field(
        "Good cause",
        required=False,
        help_text="What changed, and why it could not be filed sooner.",
    )

    def __init__(self, *args: object, is_supply: bool, is_late: bool, **options: object) -> None:
        super().__init__(*args, **options)  # type: ignore[arg-type]
        picker = forms.TextInput({"list": "resources", "autocomplete": "off"})
        lse = forms.CharField(label="LSE", required=False, widget=forms.TextInput({"list": "lses"}))
        columns = {
            "resource_id": forms.CharField(label="Resource", widget=picker),
            **({"lse": lse} if is_supply else {}),
            "start_date": _day("First day"),
            "end_date": _day("Last day"),
            **{
                name: MegawattField(f"{name.removesuffix('_mw').capitalize()} MW", required=False)
                for name in files.AMOUNTS
            },
            "flexible_category": forms.TypedChoiceField(
                label="Category", choices=CATEGORIES, coerce=int, empty_value=None, required=False
            ),
        }
        self.names = list(columns)
        self.fields["rows"] = RowsField(
            columns, add_label="Add a row", help_text="Blank days mean the whole period."
        )
        if not is_late:
            del self.fields["good_cause"]

    def stated(self) -> list[files.Stated]:
        if file := self.cleaned_data["file"]:
            return files.read_upload(file)
        return [dict(zip(self.names, row, strict=True)) for row in self.cleaned_data["rows"]]


class PlanFilters(Filters):
    q = search_filter("SC, LSE or month")
    kind = choice_filter("Kind", PlanKind.choices)
    status = choice_filter("Status", Status.choices)

    search_fields = ("party__code", "first_date")


class DeficiencyFilters(Filters):
    q = search_filter("LSE, resource or month")
    kind = choice_filter("Kind", Shortfall.choices)
    status = choice_filter("Status", Cure.choices)

    search_fields = ("lse__code", "resource__code", "month_date")
