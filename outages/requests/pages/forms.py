from decimal import Decimal
from typing import Any

from django import forms

from outages.platform.accounts.models import validate_code
from outages.platform.clock import OPEN_END
from outages.platform.web.forms import (
    FilingForm,
    InstantField,
    MegawattField,
    date_input,
    text_field,
)
from outages.platform.web.rows import RowsField
from outages.requests.models import MAX_RETURN_MINUTES, Kind, nature_label
from outages.requests.rules import Filing
from outages.requests.rules.editions import edition_in
from outages.requests.rules.kinds import SUGGESTED, TERMS, kinds_in_force
from outages.requests.rules.repeating import INTERVALS, Repeat
from outages.tariff.parameters import Values
from outages.tariff.steps import ZERO

_COMMON_NATURES = (
    "PLANT_TROUBLE",
    "PLANT_MAINTENANCE",
    "AMBIENT_DUE_TO_TEMP",
    "AMBIENT_NOT_DUE_TO_TEMP",
    "TRANSMISSION_INDUCED",
)
"""Over nine in ten of the outages in CAISO's reports of 2024."""


def resource_field(label: str) -> forms.CharField:
    attributes = {"list": "resources", "autocomplete": "off", "placeholder": "Type an ID or a name"}
    return forms.CharField(label=label, widget=forms.TextInput(attributes))


def _nature_choices(values: Values) -> list[tuple[str, Any]]:
    natures, exempt = values.codes("natures_of_work"), values.codes("exempt_natures")
    for_a_month, caveat = (
        values.codes("first_month_natures") - exempt,
        values.caveat("exempt_natures"),
    )
    groups = {
        "Counts when forced": natures - exempt - for_a_month,
        "Exempt": natures & exempt,
        "Exempt in its first month": natures & for_a_month,
    }
    common = [
        (code, nature_label(code) + f" (exempt{', assumed' * bool(caveat)})" * (code in exempt))
        for code in _COMMON_NATURES
        if code in natures - for_a_month
    ]
    rest = [
        (
            title + caveat,
            [(code, nature_label(code)) for code in sorted(codes - dict(common).keys())],
        )
        for title, codes in groups.items()
    ]
    return [("", "Choose one"), ("Common", common), *rest]


class OutageForm(FilingForm):
    resource = resource_field("Resource")
    kind = forms.ChoiceField(widget=forms.RadioSelect)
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
        help_text="For storage. It bears on flexible RA.",
    )
    charging_mw.widget.attrs["placeholder"] = "As the MW lost"
    energy_mwh = MegawattField(
        "Energy lost (MWh)",
        required=False,
        help_text="How much less it can hold. It goes on record, and changes no charge.",
    )
    energy_mwh.widget.attrs["placeholder"] = "None"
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
    suggests = False
    """Whether the kind may be left to the suggestion."""

    def __init__(
        self, *args: Any, values: Values, kinds: list[str] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        kinds, self.edition = kinds or kinds_in_force(values), edition_in(values)
        self.terms = {kind: self.edition.terms(kind) for kind in TERMS}
        self.fields["kind"].choices = [(kind, Kind(kind).label) for kind in kinds]  # type: ignore[attr-defined]
        self.fields["kind"].required = not self.suggests
        self.fields["nature_of_work"].choices = _nature_choices(values)  # type: ignore[attr-defined]
        # The field is hidden for an informational outage, so the browser must not insist on it.
        self.fields["curtailment_mw"].required = self.data.get("kind") != Kind.INFORMATIONAL
        self.use_required_attribute = Kind.INFORMATIONAL not in kinds

    @staticmethod
    def initial_for(filing: Filing) -> dict[str, Any]:
        minutes = filing.emergency_return_minutes
        hours = None if minutes is None else f"{round(Decimal(minutes) / 60, 2).normalize():f}"
        return {
            **vars(filing),
            "kind": "" if filing.kind == SUGGESTED else filing.kind,
            "start": filing.start_at,
            "end": filing.end_at,
            "emergency_return_hours": hours,
            "replacements": [(each.resource.code, each.mw) for each in filing.replacements],
        }

    @property
    def chosen_kind(self) -> str:
        return self.cleaned_data.get("kind") or (SUGGESTED if self.suggests else Kind.FORCED)

    def filing(self) -> Filing:
        """Without its replacements, which `named_replacements` gives for the actor to look up.

        It needs only a start, so that the preview can answer while the rest is still typed.
        """
        data = self.cleaned_data
        kind, hours = self.chosen_kind, data.get("emergency_return_hours")
        takes_mw = kind != Kind.INFORMATIONAL
        return Filing(
            kind=kind,
            nature_of_work=data.get("nature_of_work", ""),
            start_at=data["start"],
            end_at=data.get("end") or OPEN_END,
            curtailment_mw=data.get("curtailment_mw", ZERO) if takes_mw else ZERO,
            steps=tuple(data.get("steps", ())) if takes_mw else (),
            description=data.get("description", ""),
            discovered_at=data.get("discovered_at") if kind in (Kind.FORCED, SUGGESTED) else None,
            immediate_repair=data.get("immediate_repair", False),
            charging_mw=data.get("charging_mw") if takes_mw else None,
            energy_mwh=data.get("energy_mwh") if takes_mw else None,
            ra_share_mw=data.get("ra_share_mw") if takes_mw else None,
            mrid=data.get("mrid") or None,
            emergency_return_minutes=None if hours is None else round(hours * 60),
        )

    def named_replacements(self, kind: str = "") -> list[tuple[str, Decimal]]:
        """Rows typed under one kind stay in the page, hidden, when another is chosen.

        `kind` is the suggested one, if the SC chose none.
        """
        takes_any = self.terms[kind or self.chosen_kind].takes_replacement
        return self.cleaned_data.get("replacements", []) if takes_any or self.replaces else []


class NewOutageForm(OutageForm):
    repeat = forms.ChoiceField(
        choices=[("", "Does not repeat"), *((each, each.capitalize()) for each in INTERVALS)],
        required=False,
        help_text="The start and the end above are those of the first.",
    )
    repeat_until = forms.DateField(
        label="Last day",
        required=False,
        widget=date_input(),
        help_text="Each keeps its times by the clock. All are filed, or none.",
    )
    suggests = True

    def clean(self) -> None:
        every, until_date = (self.cleaned_data.get(name) for name in ("repeat", "repeat_until"))
        if every and not until_date and "repeat_until" not in self.errors:
            self.add_error("repeat_until", "Give the last day on which it repeats.")
        if until_date and not every:
            self.add_error("repeat", "Choose how often it repeats, or clear the last day.")

    def repeating(self) -> Repeat | None:
        data = self.cleaned_data
        return Repeat(data["repeat"], data["repeat_until"]) if data["repeat"] else None


class CopyForm(forms.Form):
    to = InstantField("Move the copy, with its steps, to")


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
