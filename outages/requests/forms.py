from decimal import Decimal
from typing import Any

from django import forms

from outages.platform.accounts.models import validate_code
from outages.platform.clock import OPEN_END
from outages.platform.web.forms import FilingForm, InstantField, MegawattField, text_field
from outages.platform.web.rows import RowsField
from outages.requests.kinds import TERMS, kinds_in_force
from outages.requests.models import MAX_RETURN_MINUTES, Kind, nature_label
from outages.requests.rules import Filing
from outages.requests.rules.editions import edition_in
from outages.tariff.parameters import Values
from outages.tariff.steps import ZERO


def resource_field(label: str) -> forms.CharField:
    attributes = {"list": "resources", "autocomplete": "off", "placeholder": "Type an ID or a name"}
    return forms.CharField(label=label, widget=forms.TextInput(attributes))


class OutageForm(FilingForm):
    resource = resource_field("Resource")
    kind = forms.ChoiceField(initial=Kind.FORCED, widget=forms.RadioSelect)
    start = InstantField("Start")
    end = InstantField("End", required=False, help_text="Only a forced outage may have none.")
    curtailment_mw = MegawattField("MW lost")
    steps = RowsField(
        {"start": InstantField("From"), "mw": MegawattField("Then MW lost")},
        label="Later steps of the MW curve",
        add_label="Add another step",
    )
    charging_mw = MegawattField(
        "Charging MW lost",
        required=False,
        help_text="For storage. If blank, the same as the MW lost.",
    )
    ra_share_mw = MegawattField(
        "MW that fall on RA",
        required=False,
        help_text="The rest falls on the export. A planned outage must say; if a forced one does "
        "not, it is shared pro rata.",
    )
    mrid = forms.CharField(
        label="MRID at CAISO",
        max_length=64,
        required=False,
        validators=[validate_code],
        help_text="Its report is then matched to this outage, whatever its start.",
    )
    nature_of_work = forms.ChoiceField(label="Nature of work")
    description = text_field("What happened, or what is the work?")
    discovered_at = InstantField(
        "Discovered", required=False, help_text="If blank, the start, or now if that is earlier."
    )
    emergency_return_hours = forms.DecimalField(
        label="Emergency return time (hours)",
        required=False,
        min_value=0,
        max_value=MAX_RETURN_MINUTES // 60,
        widget=forms.NumberInput({"step": "any", "inputmode": "decimal"}),
        help_text="How soon the unit could be back if it were called.",
    )
    immediate_repair = forms.BooleanField(
        label="These repairs cannot wait without risking damage or failure", required=False
    )
    replacements = RowsField(
        {"resource": resource_field("Replacement unit"), "mw": MegawattField("Up to (MW)")},
        label="Replacement capacity",
        add_label="Add another unit",
    )
    replaces = False
    """Whether it takes replacement whatever its kind, for RA that was sold after approval."""

    def __init__(
        self, *args: Any, values: Values, kinds: list[str] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        kinds, self.edition = kinds or kinds_in_force(values), edition_in(values)
        self.terms = {kind: self.edition.terms(kind) for kind in TERMS}
        self.fields["kind"].choices = [(kind, Kind(kind).label) for kind in kinds]  # type: ignore[attr-defined]
        natures, exempt = values.codes("natures_of_work"), values.codes("exempt_natures")
        for_a_month = values.codes("first_month_natures") - exempt
        groups = {
            "Counts when forced": natures - exempt - for_a_month,
            "Exempt": natures & exempt,
            "Exempt in its first month": natures & for_a_month,
        }
        self.fields["nature_of_work"].choices = [  # type: ignore[attr-defined]
            ("", "Choose one"),
            *(
                (
                    title + values.caveat("exempt_natures"),
                    [(code, nature_label(code)) for code in sorted(codes)],
                )
                for title, codes in groups.items()
            ),
        ]
        # The field is hidden for an informational outage, so the browser must not insist on it.
        self.fields["curtailment_mw"].required = self.data.get("kind") != Kind.INFORMATIONAL
        self.use_required_attribute = Kind.INFORMATIONAL not in kinds

    @staticmethod
    def initial_for(filing: Filing) -> dict[str, Any]:
        minutes = filing.emergency_return_minutes
        hours = None if minutes is None else f"{round(Decimal(minutes) / 60, 2).normalize():f}"
        return {
            **vars(filing),
            "start": filing.start_at,
            "end": filing.end_at,
            "emergency_return_hours": hours,
            "replacements": [(each.resource.code, each.mw) for each in filing.replacements],
        }

    def filing(self) -> Filing:
        """Without its replacements, which `named_replacements` gives for the actor to look up.

        It needs only a start, so that the preview can answer while the rest is still typed.
        """
        data = self.cleaned_data
        kind, hours = data.get("kind", Kind.FORCED), data.get("emergency_return_hours")
        takes_mw = kind != Kind.INFORMATIONAL
        return Filing(
            kind=kind,
            nature_of_work=data.get("nature_of_work", ""),
            start_at=data["start"],
            end_at=data.get("end") or OPEN_END,
            curtailment_mw=data.get("curtailment_mw", ZERO) if takes_mw else ZERO,
            steps=tuple(data.get("steps", ())) if takes_mw else (),
            description=data.get("description", ""),
            discovered_at=data.get("discovered_at") if kind == Kind.FORCED else None,
            immediate_repair=data.get("immediate_repair", False),
            charging_mw=data.get("charging_mw") if takes_mw else None,
            ra_share_mw=data.get("ra_share_mw") if takes_mw else None,
            mrid=data.get("mrid") or None,
            emergency_return_minutes=None if hours is None else round(hours * 60),
        )

    def named_replacements(self) -> list[tuple[str, Decimal]]:
        """Rows typed under one kind stay in the page, hidden, when another is chosen."""
        takes_any = self.terms[self.cleaned_data.get("kind", Kind.FORCED)].takes_replacement
        return self.cleaned_data.get("replacements", []) if takes_any or self.replaces else []


class EditForm(OutageForm):
    resource = None  # type: ignore[assignment]
    version = forms.IntegerField(widget=forms.HiddenInput)
    reason = text_field("Why is it changing?", required=False)
    from_now = forms.BooleanField(widget=forms.HiddenInput, required=False)

    def start_now(self) -> None:
        """For a running outage: the form then states only what is still to come."""
        self.initial["from_now"] = True
        self.fields["curtailment_mw"].label = "MW lost from now"
        del self.fields["start"]


class ActionForm(forms.Form):
    """The buttons on a request's page. Each names its action."""

    action = forms.CharField(widget=forms.HiddenInput)
    reason = text_field("Reason", required=False)


class OutageActionForm(ActionForm):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)


class TimesForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    start = InstantField("Actual start")
    end = InstantField("Actual end", required=False, help_text="Leave it blank while it is out.")
    reason = text_field("Note", required=False)
