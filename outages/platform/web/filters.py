"""Filters that a list's page and its API route share."""

from datetime import date
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.selectors import scs_for
from outages.platform.clock import wall_clock
from outages.platform.fields import validate_year
from outages.platform.web.forms import DaysInOrder, date_input
from outages.platform.web.searching import matching


class Filters(filters.FilterSet):  # type: ignore[misc]
    search_fields: tuple[str, ...] = ()

    class Meta:
        form = DaysInOrder

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        """Every word must be found in one of `search_fields`."""
        return rows.filter(matching(text, self.search_fields, rows.model))

    def offer_scs(self, actor: Actor) -> None:
        offer_scs(self.form, actor)


def offer_scs(form: forms.Form, actor: Actor) -> None:
    """On a page, staff pick an SC from a list. An SC user has nothing to pick."""
    if "sc" in form.fields:
        codes = [(code, code) for code in scs_for(actor).values_list("code", flat=True)]
        picker = forms.Select(choices=[("", "Any"), *codes])
        form.fields["sc"].widget = forms.HiddenInput() if actor.is_sc else picker


def search_filter(hint: str) -> filters.CharFilter:
    widget = forms.SearchInput({"placeholder": hint})
    return filters.CharFilter(label="Search", method="search", widget=widget, max_length=200)


def sc_filter(path: str) -> filters.CharFilter:
    return filters.CharFilter(f"{path}__code", label="SC")


def choice_filter(label: str, choices: Any, **options: Any) -> filters.ChoiceFilter:
    return filters.ChoiceFilter(label=label, choices=choices, empty_label="Any", **options)


class DayFilter(filters.DateFilter):  # type: ignore[misc]
    """Compares an instant with the start of a market day or, with `ends`, with its end."""

    def __init__(self, *args: Any, ends: bool = False, **options: Any) -> None:
        super().__init__(*args, widget=date_input(), validators=[validate_year], **options)
        self.hour = 24 if ends else 0

    def filter(self, rows: QuerySet[Any], day: date | None) -> Any:
        return super().filter(rows, day and wall_clock(day, self.hour))
