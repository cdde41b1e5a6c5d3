from collections.abc import Iterable
from typing import Any

from django import forms

from outages.fleet.models import Resource
from outages.fleet.selectors import any_resource_named
from outages.fleet.shares import Share
from outages.platform.clock import HOUR
from outages.platform.errors import Refusal
from outages.platform.fields import validate_year
from outages.platform.web.forms import FilingForm, InstantField, MegawattField, date_input
from outages.platform.web.rows import RowsField
from outages.requests.pages.forms import ActionForm, resource_field
from substitution.finding.best_window import LONGEST_JOB_HOURS, Job
from substitution.finding.candidates import field_name
from substitution.models import CoveredProduct, Market
from substitution.offers.models import Offer
from substitution.rules.cover_rules import Cover, Taken


class CoverForm(FilingForm):
    """Has a MW field for each of the SC's own resources, and for each offer on the board."""

    market = forms.ChoiceField(choices=Market.choices, widget=forms.RadioSelect)
    start = InstantField("Start")
    end = InstantField("End")
    substitutes = forms.Field(required=False)  # Holds the errors of the MW fields as a group.
    others = RowsField(
        {"resource": forms.CharField(label="Resource ID"), "mw": MegawattField("MW")},
        label="Units that you have agreed with another SC",
        add_label="Add another unit",
    )

    cover: Cover | None = None
    """What was typed, once every field of a sent form can be read."""

    def __init__(
        self,
        *args: Any,
        resources: Iterable[Resource],
        offers: Iterable[Offer] = (),
        product: str = CoveredProduct.GENERIC,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.product = product
        self.resources = {field_name(resource, None): resource for resource in resources}
        self.offers = {field_name(offer.resource, offer): offer for offer in offers}
        units = self.resources | {name: offer.resource for name, offer in self.offers.items()}
        for name, resource in units.items():
            self.fields[name] = MegawattField(f"MW from {resource}", required=False)

    def clean_others(self) -> list[Share]:
        try:
            rows = self.cleaned_data["others"]
            return [Share(any_resource_named(code, field="others"), mw) for code, mw in rows]
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def clean(self) -> None:
        """Keep the cover, because showing a refusal at a field drops that field's value."""
        sent = [name for name in self.data if name.startswith("offer_") and self.data[name]]
        if set(sent) - set(self.offers):
            self.add_error("substitutes", "An offer that you chose has left the board.")
        if self.errors:
            return
        data = self.cleaned_data
        shares = [Share(each, data[name]) for name, each in self.resources.items() if data[name]]
        shares += [
            Taken(o.resource, data[name], o) for name, o in self.offers.items() if data[name]
        ]
        self.cover = Cover(
            market=data["market"],
            start_at=data["start"],
            end_at=data["end"],
            shares=shares + data["others"],
            product=self.product,
        )


class FinderForm(forms.Form):
    product = forms.ChoiceField(choices=CoveredProduct.choices, required=False)
    end = InstantField("Cover until", required=False)

    def clean_product(self) -> str:
        return str(self.cleaned_data["product"] or CoveredProduct.GENERIC)


class ProposalForm(FilingForm):
    """Carries the requests as the finder showed them, so that what is filed is what was seen."""

    requests = forms.JSONField(widget=forms.HiddenInput)


class ReleaseForm(ActionForm):
    resource = forms.CharField(widget=forms.HiddenInput)
    start = InstantField("From", required=False)


class WindowForm(forms.Form):
    resource = resource_field("Resource")
    hours = forms.IntegerField(label="Length (hours)", min_value=1, max_value=LONGEST_JOB_HOURS)
    curtailment_mw = MegawattField("MW lost", required=False, help_text="If blank, the whole unit.")
    first_day = forms.DateField(
        label="Earliest start", widget=date_input(), validators=[validate_year]
    )
    last_day = forms.DateField(
        label="Latest start", widget=date_input(), validators=[validate_year]
    )
    start_time = forms.TimeField(
        label="Usual start time (PT)",
        initial=Job.start_time,
        required=False,
        widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
    )

    def job(self, resource: Resource) -> Job:
        data = self.cleaned_data
        return Job(
            resource=resource,
            length=data["hours"] * HOUR,
            first_date=data["first_day"],
            last_date=data["last_day"],
            mw=data["curtailment_mw"],
            start_time=data["start_time"] or Job.start_time,
        )
