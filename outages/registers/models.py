from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.fields import validate_year
from outages.tariff.months import Month


def organisation_field(kind: OrganisationKind, **options: Any) -> "models.ForeignKey[Any, Any]":
    usual: dict[str, Any]
    usual = {"related_name": "+", "verbose_name": kind.upper(), "limit_choices_to": {"kind": kind}}
    return models.ForeignKey(Organisation, models.PROTECT, **usual | options)


def year_field() -> "models.PositiveSmallIntegerField[int, int]":
    limits = [MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]
    return models.PositiveSmallIntegerField(validators=limits)


def percent_field(label: str) -> "models.DecimalField[Any, Any]":
    limits = [MinValueValidator(0), MaxValueValidator(100)]
    return models.DecimalField(f"{label} (%)", max_digits=5, decimal_places=2, validators=limits)


def require(holds: bool, field: str, message: str) -> None:
    """For a row's `clean`, which a load calls too."""
    if not holds:
        raise ValidationError({field: message})


class Row(models.Model):
    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"{self._meta.model_name}-detail", args=[self.pk])


class DatedRow(Row):
    """Both dates are included."""

    start_date = models.DateField("first day", validators=[validate_year])
    end_date = models.DateField("last day", validators=[validate_year])

    class Meta:
        abstract = True

    def clean(self) -> None:
        require(self.end_date >= self.start_date, "end_date", "It is before the first day.")

    def holds_on(self, day: date) -> bool:
        return self.start_date <= day <= self.end_date


class MonthlyRow(Row):
    month_date = models.DateField("month", validators=[validate_year])

    class Meta:
        abstract = True

    @property
    def month(self) -> Month:
        return Month.of(self.month_date)
