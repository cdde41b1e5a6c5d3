"""The form, table and filters of a register, made from its fields."""

from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms

from outages.platform.accounts.selectors import all_scs
from outages.platform.web.filters import Filters, search_filter
from outages.platform.web.forms import MegawattField, date_input
from outages.platform.web.tables import NumberColumn, Table
from outages.ratings.registers import Register
from outages.tariff.forms import MonthField


def form_of(names: Iterable[str], data: Any, initial: dict[str, Any]) -> forms.Form:
    picker = forms.TextInput({"list": "resources", "autocomplete": "off"})
    fields = {
        "resource": forms.CharField(widget=picker),
        "sc": forms.ModelChoiceField(all_scs(), label="SC"),
        "scheduling_point": forms.CharField(),
        "month_date": MonthField(label="Month"),
        "start_date": forms.DateField(label="First day", widget=date_input()),
        "end_date": forms.DateField(label="Last day", widget=date_input()),
        "mw": MegawattField("MW"),
    }
    form = forms.Form(data, initial=initial)
    form.fields.update({name: fields[name] for name in names})
    return form


def table_of(register: Register) -> type[Table]:
    def link(record: Any) -> str:
        return str(record.get_absolute_url())

    columns = {
        "resource": tables.Column("Resource", linkify=link, order_by="resource__code"),
        "sc": tables.Column("SC"),
        "scheduling_point": tables.Column("Scheduling point", linkify=link),
        "month_date": tables.Column("Month", accessor="month", order_by="month_date"),
        "start_date": tables.DateColumn("j M Y", verbose_name="First day"),
        "end_date": tables.DateColumn("j M Y", verbose_name="Last day"),
        "mw": NumberColumn("MW", places=2),
    }
    return type("FigureTable", (Table,), {name: columns[name] for name in register.fields})


def filters_of(register: Register) -> type[Filters]:
    class FigureFilters(Filters):
        q = search_filter("ID, or a month as 2024-07")
        search_fields = (f"{register.key[0]}__code", *register.key[1:])

    return FigureFilters
