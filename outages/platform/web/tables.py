"""Tables, and the columns that they share."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

import django_tables2 as tables
from django.db.models import Sum
from django.utils.html import format_html

from outages.platform.audit.trail import plain
from outages.platform.clock import clock_text
from outages.platform.units import number_text, usd_text
from outages.platform.web.tags import badge

NUMBER = {"cell": {"class": "number"}}


class Table(tables.Table):  # type: ignore[misc]
    totalled: tuple[str, ...] = ()
    """The columns that have a total, of all the rows that the filters leave."""

    def totals(self) -> list[tuple[str, object]]:
        """A cell for each column but the first, or none."""
        if not self.totalled:
            return []
        sums = self.data.data.order_by().aggregate(**{f"all_{n}": Sum(n) for n in self.totalled})
        return [
            (self._attributes(each), each.column.render(sums[f"all_{each.name}"]))
            if each.name in self.totalled
            else ("", "")
            for each in list(self.columns)[1:]
        ]

    def _attributes(self, column: Any) -> str:
        """The label shows on a phone, where each row is a card."""
        return format_html('{} data-label="{}"', column.attrs["td"].as_html(), column.header)

    def drawn_rows(self) -> Iterator[list[tuple[str, object]]]:
        """Each cell of the page with its attributes, which are worked out once for a column."""
        attributes = {each.name: self._attributes(each) for each in self.columns}
        for row in self.paginated_rows:
            yield [(attributes[column.name], cell) for column, cell in row.items()]

    def export_rows(self) -> Iterator[list[object]]:
        return ([plain(cell) for cell in row] for row in self.typed_rows())

    def typed_rows(self) -> Iterator[list[object]]:
        """The header, then every row in the table's order, as the values behind the cells."""
        yield [column.header for column in self.columns]
        readers = [attrgetter(".".join(column.accessor.bits)) for column in self.columns]
        for record in self.data.data.iterator(chunk_size=2000):
            yield [read(record) for read in readers]


class TimeColumn(tables.Column):  # type: ignore[misc]
    def __init__(self, title: str, **options: Any) -> None:
        super().__init__(f"{title} (PT)", **options)

    def render(self, value: datetime) -> str:
        return clock_text(value)


class DayColumn(tables.DateColumn):  # type: ignore[misc]
    def __init__(self, title: str, **options: Any) -> None:
        super().__init__("j M Y", verbose_name=title, **options)


class MonthColumn(tables.Column):  # type: ignore[misc]
    def render(self, value: Any) -> str:
        return str(value.label)


class NumberColumn(tables.Column):  # type: ignore[misc]
    def __init__(self, title: str, *, places: int | None = None, **options: Any) -> None:
        super().__init__(title, attrs=NUMBER, **options)
        self.places = places

    def render(self, value: Decimal) -> str:
        return number_text(value, self.places).replace("-", "\N{MINUS SIGN}")


class DollarColumn(NumberColumn):
    def render(self, value: Decimal) -> str:
        return usd_text(value) if value else "\N{EM DASH}"


class StatusColumn(tables.Column):  # type: ignore[misc]
    def render(self, record: object, bound_column: Any) -> str:
        return badge(getattr(record, bound_column.accessor))  # `value` would be the choice's label.
