from typing import Any

from django import forms

from outages.platform.web.forms import FilingForm, InstantField, MegawattField, text_field
from outages.requests.models import Kind, nature_label
from outages.requests.rules import WINDOWS, Filing
from outages.tariff.parameters import Values


class OutageForm(FilingForm):
    resource = forms.CharField(
        widget=forms.TextInput(
            {"list": "resources", "autocomplete": "off", "placeholder": "Type an ID or a name"}
        )
    )
    kind = forms.ChoiceField(
        choices=[(kind, Kind(kind).label) for kind in WINDOWS],
        initial=Kind.FORCED,
        widget=forms.RadioSelect,
    )
    start = InstantField("Start")
    end = InstantField("End")
    curtailment_mw = MegawattField("MW lost")
    nature_of_work = forms.ChoiceField(label="Nature of work")
    description = text_field("What happened, or what is the work?")
    discovered_at = InstantField(
        "Discovered", required=False, help_text="If blank, the start, or now if that is earlier."
    )

    def __init__(self, *args: Any, values: Values, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        natures, exempt = values.codes("natures_of_work"), values.codes("exempt_natures")
        suffix = " (assumed)" if values.is_assumed("exempt_natures") else ""
        groups = {"Counts when forced": natures - exempt, "Exempt": natures & exempt}
        self.fields["nature_of_work"].choices = [  # type: ignore[attr-defined]
            ("", "Choose one"),
            *(
                (title + suffix, [(code, nature_label(code)) for code in sorted(codes)])
                for title, codes in groups.items()
            ),
        ]

    def filing(self) -> Filing:
        data = self.cleaned_data
        return Filing(
            kind=data["kind"],
            nature_of_work=data["nature_of_work"],
            start_at=data["start"],
            end_at=data["end"],
            curtailment_mw=data["curtailment_mw"],
            description=data.get("description", ""),
            discovered_at=data["discovered_at"],
        )


class ActionForm(forms.Form):
    """The buttons on a request's page. Each names its action."""

    action = forms.CharField(widget=forms.HiddenInput)
    reason = text_field("Reason", required=False)
