from django import forms

from outages.platform.web.forms import InstantField, text_field
from outages.reviews.factors import FACTORS
from outages.reviews.models import ReviewStatus


class ExplanationForm(forms.Form):
    cause = text_field("What failed, or what else caused it?")
    remedy = text_field("What has been done about it?")
    expected_return = InstantField("Estimated return")


class ReviewForm(forms.Form):
    findings = forms.MultipleChoiceField(
        choices=[(factor.code, factor.question) for factor in FACTORS],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    conclusion = forms.ChoiceField(
        choices=[
            (ReviewStatus.CLEARED.value, "Cleared"),
            (ReviewStatus.REFERRED.value, "Refer for a report to FERC"),
        ],
        widget=forms.RadioSelect,
    )
    note = text_field("Basis")
