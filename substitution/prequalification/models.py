from datetime import date, datetime

from django.core.validators import DecimalValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from outages.fleet.models import Resource
from outages.fleet.tenures import sc_ids_during
from outages.platform.clock import wall_clock
from outages.platform.fields import FixedPointField
from outages.registers.models import Row, year_field
from outages.registers.yearly import rest_of
from outages.requests.models import Request


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    APPROVED = "approved"
    DENIED = "denied"
    WITHDRAWN = "withdrawn"
    REVOKED = "revoked"
    LAPSED = "lapsed"


class Prequalification(Request):
    """Once approved, `substitute` may cover `resource` in real time in that calendar year."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="prequalifications")
    substitute = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=16, choices=Status)
    justification = models.TextField(blank=True)
    first_date = models.DateField(
        null=True, blank=True, help_text="The first day of the year left to the SC that asked."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["resource", "substitute", "year"],
                condition=Q(status__in=(Status.SUBMITTED, Status.APPROVED)),
                name="one_live_prequalification",
            )
        ]

    def __str__(self) -> str:
        return f"Pre-qualification {self.pk} of {self.substitute} for {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("prequalification-detail", args=[self.pk])

    @property
    def start_at(self) -> datetime:
        return wall_clock(date(self.year, 1, 1))

    @property
    def end_at(self) -> datetime:
        return wall_clock(date(self.year + 1, 1, 1))

    @property
    def period(self) -> tuple[datetime, datetime]:
        """Whoever has the resource in any of this may see the request."""
        return wall_clock(self.first_date) if self.first_date else self.start_at, self.end_at

    @property
    def unit(self) -> Resource:
        return self.resource.at(self.period[0])

    @property
    def substitute_unit(self) -> Resource:
        return self.substitute.at(self.period[0])

    def sc_ids_from(self, now: datetime) -> list[int]:
        """The SCs of what is left of its period, in order. Once it is over, the last one."""
        return sc_ids_during(self.resource, *rest_of(self.period, now))


class FactorField(FixedPointField):
    places = 6
    default_validators = [
        DecimalValidator(None, places),
        MinValueValidator(-1),
        MaxValueValidator(1),
    ]


class ShiftFactor(Row):
    """How much of a resource's output relieves one constraint, in a year's study of its area."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    year = year_field()
    constraint = models.CharField(
        max_length=200, help_text="A transmission element under one contingency."
    )
    shift_factor = FactorField(help_text="From -1 to 1. The higher, the more it relieves.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("constraint"), "resource", "year", name="one_shift_factor"
            )
        ]

    def __str__(self) -> str:
        return f"Shift factor of {self.resource} on {self.constraint} for {self.year}"
