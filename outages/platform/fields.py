"""Model fields kept as integers: exact on SQLite too, and readable straight into arrays."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import DecimalValidator, MaxValueValidator, MinValueValidator
from django.db import models

from outages.platform.clock import check_year, from_epoch
from outages.platform.units import MAX_MW, MW_PLACES

MAX_TEXT = 4000
"""The most characters of a description, a reason or a comment, however it arrives."""


def validate_year(day: date) -> None:
    try:
        check_year(day)
    except ValueError as fault:
        raise ValidationError(str(fault), code="invalid") from None


class FixedPointField(models.Field[Any, Any]):
    """A Decimal in Python, and a count of its smallest unit in the database."""

    places: int

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-self.places)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        units = Decimal(value).scaleb(self.places)
        if units != int(units):
            raise ValueError(f"{value} has more than {self.places} decimals.")
        return int(units)


class MegawattField(FixedPointField):
    places = MW_PLACES
    default_validators = [
        DecimalValidator(None, MW_PLACES),
        MinValueValidator(0),
        MaxValueValidator(MAX_MW),
    ]


class SignedMegawattField(MegawattField):
    """Below 0 is charging."""

    default_validators = [
        DecimalValidator(None, MW_PLACES),
        MinValueValidator(-MAX_MW),
        MaxValueValidator(MAX_MW),
    ]


class DollarField(FixedPointField):
    places = 2


class InstantField(models.Field[Any, Any]):
    """A UTC datetime in Python, and whole seconds since 1970 in the database."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: object) -> datetime | None:
        return None if value is None else from_epoch(value)

    def get_prep_value(self, value: Any) -> int | None:
        return None if value is None else int(value.timestamp())


MAX_MWH = 1_000_000_000


class EnergyField(FixedPointField):
    places = 3
    default_validators = [
        DecimalValidator(None, 3),
        MinValueValidator(0),
        MaxValueValidator(MAX_MWH),
    ]
