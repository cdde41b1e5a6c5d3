from datetime import date, datetime

from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.clock import wall_clock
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
