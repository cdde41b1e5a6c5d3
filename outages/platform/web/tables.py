"""Columns that draw a value for people and export it for spreadsheets."""

from datetime import datetime
from decimal import Decimal
from typing import Any

import django_tables2 as tables

from outages.platform.clock import MARKET_ZONE, iso_text
from outages.platform.units import number_text, usd_text
from outages.platform.web.tags import badge

NUMBER = {"cell": {"class": "number"}}


class Table(tables.Table):  # type: ignore[misc]
    pass


class TimeColumn(tables.Column):  # type: ignore[misc]
    def __init__(self, title: str, **options: Any) -> None:
        super().__init__(f"{title} (PT)", **options)

    def render(self, value: datetime) -> str:
        return f"{value.astimezone(MARKET_ZONE):%Y-%m-%d %H:%M}"

    def value(self, value: datetime) -> str:
        return iso_text(value)


class NumberColumn(tables.Column):  # type: ignore[misc]
    def __init__(self, title: str, *, places: int | None = None, **options: Any) -> None:
        super().__init__(title, attrs=NUMBER, **options)
        self.places = places

    def render(self, value: Decimal) -> str:
        return number_text(value, self.places)

    def value(self, value: Decimal) -> Decimal:
        return value


class DollarColumn(NumberColumn):
    def render(self, value: Decimal) -> str:
        return usd_text(value) if value else "\N{EM DASH}"


class StatusColumn(tables.Column):  # type: ignore[misc]
    def render(self, record: Any) -> str:
        return badge(record.status)

    def value(self, record: Any) -> str:
        return str(record.status)
