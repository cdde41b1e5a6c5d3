"""How each type of model field is named and read in a file. It imports neither pages nor API."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import models

from outages.fleet.models import Resource
from outages.platform import fields
from outages.platform.clock import from_epoch
from outages.platform.files import cells
from outages.platform.units import from_watts


class Cell(NamedTuple):
    name: str
    parse: cells.Parser
    decode: Callable[[str], object]
    """From the text of what `parse` gave to the model's value."""


def cell_of(field: Any) -> Cell:
    name = field.name
    match field:
        case models.ForeignKey(related_model=related):
            return Cell(name, cells.code(64 if related is Resource else 32), str)
        case models.DateField(name="month_date"):
            return Cell("month", cells.month, date.fromisoformat)
        case models.DateField():
            return Cell(name, cells.day, date.fromisoformat)
        case fields.InstantField():
            return Cell(name.removesuffix("_at"), cells.epoch_seconds, lambda e: from_epoch(int(e)))
        case fields.MegawattField():
            return Cell(name, cells.watts, lambda text: from_watts(int(text)))
        case fields.FixedPointField():
            return Cell(name, cells.share if name.endswith("_factor") else cells.number, Decimal)
        case models.DecimalField():
            return Cell(name, cells.percent, Decimal)
        case models.BooleanField():
            return Cell(name, cells.yes_or_no, lambda text: text == "True")
        case models.IntegerField():
            return Cell(name, cells.whole_number(0, 9999), int)
    if labels := dict(field.choices or ()):
        return Cell(name, cells.one_of(list(labels), labels), str)
    return Cell(name, cells.words(field.max_length), str)
