"""Market values by date: those shipped in values.toml, then those that admins have added."""

import tomllib
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.db import connection

from outages.platform.clock import date_text
from outages.platform.errors import RuleBroken
from outages.platform.memo import remembered
from outages.tariff import formats
from outages.tariff.models import MarketValue, Standing


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    form: str
    section: str
    shipped: tuple[MarketValue, ...]
    unit: str = ""
    monthly: bool = False


@cache
def catalogue() -> dict[str, Parameter]:
    parameters = {}
    for name, spec in tomllib.loads(Path(__file__).with_name("values.toml").read_text()).items():
        shipped = tuple(
            MarketValue(name=name, effective_date=value.pop("from"), **value)
            for value in spec.pop("values")
        )
        parameters[name] = Parameter(name=name, shipped=shipped, **spec)
    return parameters


def timelines() -> dict[str, list[MarketValue]]:
    """Every value of every parameter, in the order in which each replaces the one before."""
    return remembered(_timelines)


def _timelines() -> dict[str, list[MarketValue]]:
    return _timelines_with(remembered(_added))


_Added = tuple[tuple[Any, ...], ...]
_COLUMNS = ("id", "name", "effective_date", "value", "standing", "source")


def _added() -> _Added:
    """As rows, and in plain SQL: nearly every rule asks, and there are seldom any."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(_COLUMNS)} FROM tariff_marketvalue ORDER BY id")
        return tuple(cursor.fetchall())


def _timelines_with(rows: _Added) -> dict[str, list[MarketValue]]:
    values = {name: list(parameter.shipped) for name, parameter in catalogue().items()}
    for added in (MarketValue.from_db(connection.alias, _COLUMNS, row) for row in rows):
        values[added.name].append(added)
    return {
        name: sorted(each, key=lambda value: value.effective_date) for name, each in values.items()
    }


@dataclass(frozen=True)
class Values:
    """The values in force on one day. It remembers which were read, so a result can cite them."""

    day: date
    in_force: dict[str, MarketValue]
    used: dict[str, MarketValue] = field(default_factory=dict)

    def text(self, name: str) -> str:
        if name not in self.in_force:
            label = catalogue()[name].label
            message = f"No value of “{label}” is in force on {date_text(self.day)}."
            raise RuleBroken.because("no_value", message, rule=catalogue()[name].section)
        return self.used.setdefault(name, self.in_force[name]).value

    def is_assumed(self, name: str) -> bool:
        return self.in_force[name].standing == Standing.ASSUMED

    def caveat(self, name: str, words: str = "assumed") -> str:
        """To follow a value in a sentence: nothing, unless the value is assumed."""
        return f" ({words})" if self.is_assumed(name) else ""

    def number(self, name: str) -> Decimal:
        return formats.number(self.text(name))

    def whole(self, name: str) -> int:
        return formats.whole(self.text(name))

    def codes(self, name: str) -> frozenset[str]:
        return formats.codes(self.text(name))

    def hours(self, name: str) -> tuple[int, int]:
        return formats.hours(self.text(name))[self.day.month]


def values_on(day: date) -> Values:
    return Values(day, dict(_in_force(day, remembered(_added))))


@lru_cache(maxsize=1024)
def _in_force(day: date, added: _Added) -> dict[str, MarketValue]:
    return {
        name: value
        for name, timeline in _timelines_with(added).items()
        for value in timeline
        if value.effective_date <= day
    }


def describe(value: MarketValue) -> dict[str, str]:
    """A value with all that is shown beside it, in a form that a result can store."""
    parameter = catalogue()[value.name]
    return {
        "name": value.name,
        "label": parameter.label,
        "value": value.value,
        "unit": parameter.unit,
        "effective_date": value.effective_date.isoformat(),
        "standing": value.standing,
        "source": value.source,
        "section": parameter.section,
    }
