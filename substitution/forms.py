from collections.abc import Iterable
from typing import Any

from django import forms

from outages.fleet.models import Resource
from outages.platform.web.forms import FilingForm, InstantField, MegawattField
from substitution.models import Market
from substitution.rules import Cover, Share


class CoverForm(FilingForm):
    """Has a MW field for each resource that could substitute."""

    market = forms.ChoiceField(choices=Market.choices, widget=forms.RadioSelect)
    start = InstantField("Start")
    end = InstantField("End")
    substitutes = forms.Field(required=False)  # Holds the errors of the MW fields as a group.

    cover: Cover | None = None
    """What was typed, once every field of a sent form can be read."""

    def __init__(self, *args: Any, resources: Iterable[Resource], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.resources = {f"mw_{resource.pk}": resource for resource in resources}
        for name, resource in self.resources.items():
            self.fields[name] = MegawattField(f"MW from {resource}", required=False)

    def clean(self) -> None:
        """Keep the cover, because showing a refusal at a field drops that field's value."""
        if self.errors:
            return
        data = self.cleaned_data
        shares = [Share(each, data[name]) for name, each in self.resources.items() if data[name]]
        self.cover = Cover(
            market=data["market"], start_at=data["start"], end_at=data["end"], shares=shares
        )
