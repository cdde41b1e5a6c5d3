from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.platform.fields import DollarField
from outages.requests.models import Request
from settlement.statements.models import Line, Run

MAX_CLAIM_USD = Decimal(10**10)


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


class Dispute(Request):
    line = models.ForeignKey(Line, models.PROTECT, related_name="disputes")
    status = models.CharField(max_length=16, choices=Status)
    grounds = models.TextField()
    claimed_usd = DollarField(null=True, blank=True, help_text="What the line should come to.")
    recalculation = models.ForeignKey(
        Run,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Started on acceptance.",
    )
    settled_by = models.ForeignKey(
        Run,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The next statement.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["line"], condition=Q(status="submitted"), name="one_open_dispute"
            )
        ]

    def __str__(self) -> str:
        return f"Dispute {self.pk} of {self.line}"

    def get_absolute_url(self) -> str:
        return reverse("dispute-detail", args=[self.pk])
