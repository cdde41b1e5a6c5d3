import re

from django import forms

from config.desk.queue.decisions import ACTIONS, RECORDS, Choice
from config.desk.queue.items import CORRECTION, PREQUALIFICATION, SUBSTITUTION
from outages.platform.fields import MAX_TEXT, validate_year
from outages.platform.web.forms import OptionalForm, date_input
from outages.requests.models import WAITING, Kind
from outages.requests.rules.kinds import TERMS

ANY = ("", "Any")


class QueueFilters(OptionalForm):
    q = forms.CharField(
        label="Search", max_length=200, widget=forms.SearchInput({"placeholder": "Resource"})
    )
    kind = forms.ChoiceField(
        choices=[
            ANY,
            *((kind, Kind(kind).label) for kind, terms in TERMS.items() if not terms.is_report),
            ("change", "Change request"),
            (CORRECTION, "Correction"),
            (SUBSTITUTION, "Substitution"),
            (PREQUALIFICATION, "Pre-qualification"),
        ]
    )
    status = forms.ChoiceField(choices=[ANY, *((each.value, each.label) for each in WAITING)])
    sc = forms.CharField(label="SC")
    area = forms.CharField(label="Local area")
    day = forms.DateField(label="Out on", widget=date_input(), validators=[validate_year])
    within_days = forms.TypedChoiceField(
        label="Due within", coerce=int, choices=[ANY, (1, "A day"), (3, "3 days"), (7, "A week")]
    )
    sort = forms.ChoiceField(label="Order", choices=[("", "Of receipt"), ("deadline", "Deadline")])


class BulkForm(forms.Form):
    action = forms.ChoiceField(choices=[(each, each) for each in ACTIONS])
    requests = forms.Field(
        widget=forms.MultipleHiddenInput, error_messages={"required": "Tick at least one request."}
    )
    reason = forms.CharField(label="Reason", max_length=MAX_TEXT, required=False)
    confirmed = forms.Field(widget=forms.MultipleHiddenInput, required=False)

    def clean_requests(self) -> list[Choice]:
        pattern = rf"({'|'.join(RECORDS)}):(\d{{1,18}}):(\d{{0,9}})"
        matches = [re.fullmatch(pattern, each, re.ASCII) for each in self.cleaned_data["requests"]]
        if not all(matches):
            raise forms.ValidationError("The selection cannot be read. Reload the page.")
        return [Choice(m[1], int(m[2]), int(m[3]) if m[3] else None) for m in matches if m]
