"""How each type of model field appears on a form, in a table, in the API and in a file."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.db import models
from django.utils.text import capfirst
from rest_framework import serializers

from outages.fleet.models import Resource
from outages.platform import fields
from outages.platform.accounts.models import Organisation
from outages.platform.api.fields import Code, Instant
from outages.platform.files import cells
from outages.platform.web import forms as web
from outages.platform.web.tables import DayColumn, MonthColumn, NumberColumn, TimeColumn
from outages.registers.in_files import cell_of
from outages.tariff import api
from outages.tariff.forms import MonthField
from outages.tariff.months import Month


class MonthInput(MonthField):
    def clean(self, value: str | None) -> date:
        first: date = super().clean(value).first_date
        return first


class MonthValue(api.MonthField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(data).first_date

    def to_representation(self, value: Any) -> str:
        return str(Month.of(value))


@dataclass(frozen=True)
class Shape:
    name: str
    """In the API and in a file."""
    parse: cells.Parser
    decode: Callable[[str], object]
    """From the text of what `parse` gave to the model's value."""
    input: Callable[[], forms.Field]
    column: Callable[..., tables.Column]
    api: "Callable[[], serializers.Field[Any, Any, Any, Any]] | None" = None
    """With none, the serializer derives it from the model."""


def shape_of(field: Any) -> Shape:
    name, label = field.name, str(capfirst(field.verbose_name))
    asked = {"required": not (field.blank or field.has_default()), "help_text": field.help_text}

    def shape(**changes: Any) -> Shape:
        usual: dict[str, Any] = {
            "input": lambda: field.formfield(**asked),
            "column": lambda **options: tables.Column(label, **options),
        }
        return Shape(*cell_of(field), **usual | changes)

    def number(**options: Any) -> tables.Column:
        return NumberColumn(label, places=2, **options)

    match field:
        case models.ForeignKey(related_model=related) if related is Resource:
            picker = forms.TextInput({"list": "resources", "autocomplete": "off"})
            return shape(
                input=lambda: forms.CharField(widget=picker),
                api=lambda: Code(Resource.objects.all()),
            )
        case models.ForeignKey():
            among = Organisation.objects.complex_filter(field.get_limit_choices_to())
            return shape(
                input=lambda: field.formfield(queryset=among, **asked), api=lambda: Code(among)
            )
        case models.DateField(name="month_date"):
            return shape(
                input=lambda: MonthInput(label=label),
                column=lambda **more: MonthColumn(label, "month", order_by=name, **more),
                api=lambda: MonthValue(source=name),
            )
        case models.DateField():
            return shape(
                input=lambda: field.formfield(widget=web.date_input(), **asked),
                column=lambda **options: DayColumn(label, **options),
            )
        case fields.InstantField():
            return shape(
                input=lambda: web.InstantField(label),
                api=lambda: Instant(source=name),
                column=lambda **options: TimeColumn(label, **options),
            )
        case fields.MegawattField():
            return shape(input=lambda: web.MegawattField(label, **asked), column=number)
        case fields.FixedPointField(places=places):
            return shape(
                input=lambda: forms.DecimalField(label=label, decimal_places=places, **asked),
                column=lambda **options: NumberColumn(label, **options),
                api=lambda: serializers.DecimalField(18, places),
            )
        case models.DecimalField():
            return shape(column=number)
        case models.BooleanField():
            return shape(
                input=field.formfield,
                column=lambda **more: tables.BooleanColumn(
                    yesno="Yes,No", verbose_name=label, **more
                ),
            )
        case models.IntegerField():
            return shape()
    if field.choices:
        choices = field.get_choices(blank_choice=[("", "None" if field.blank else "Choose one")])
        choices = choices if field.blank or not field.has_default() else choices[1:]
        return shape(input=lambda: field.formfield(choices=choices, **asked))
    return shape()
