from typing import Any

from django import forms

from settlement.comparison.selectors import changeable
from settlement.statements.pages.forms import rules_field, standard_field


def _parameters() -> list[tuple[str, str]]:
    return [("", "None"), *((name, each.label) for name, each in changeable().items())]


class WhatIfForm(forms.Form):
    rules = rules_field("As it was")
    standard = standard_field("")
    name = forms.ChoiceField(label="Market value to change", choices=_parameters, required=False)
    value = forms.CharField(label="Its other value", max_length=1000, required=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("value") and not data.get("name") and "name" not in self.errors:
            self.add_error("name", "Choose the market value that this is for.")
        return data
