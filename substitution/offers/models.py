from datetime import datetime
from decimal import Decimal

from django.core.validators import DecimalValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.models import Organisation, User
from outages.platform.fields import DollarField, InstantField, MegawattField

MAX_PRICE_USD = Decimal(100_000)


class CoveredProduct(models.TextChoices):
    GENERIC = "generic"
    FLEXIBLE = "flexible"


class OfferStatus(models.TextChoices):
    OPEN = "open"
    WITHDRAWN = "withdrawn"


class Offer(models.Model):
    """It holds no capacity, and never changes, so a request that takes it knows its price."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="offers")
    sc = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="+",
        help_text="Who posted it. It leaves the board if the resource moves to another SC.",
    )
    product = models.CharField(max_length=16, choices=CoveredProduct)
    status = models.CharField(max_length=16, choices=OfferStatus, default=OfferStatus.OPEN)
    start_at = InstantField()
    end_at = InstantField()
    mw = MegawattField()
    price_usd = DollarField(
        help_text="For each MW and 24 hours.",
        validators=[
            DecimalValidator(None, 2),
            MinValueValidator(0),
            MaxValueValidator(MAX_PRICE_USD),
        ],
    )
    posted_at = models.DateTimeField()
    posted_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(mw__gt=0, end_at__gt=F("start_at")), name="offer_has_size"
            )
        ]

    def __str__(self) -> str:
        return f"Offer {self.pk} of {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("offer-detail", args=[self.pk])

    @property
    def unit(self) -> Resource:
        """Its resource as it is at the start."""
        return self.resource.at(self.start_at)

    @property
    def own_periods(self) -> list[tuple[datetime, datetime]]:
        """The parts in which the resource is its SC's: all, unless it has since changed hands."""
        parts = self.resource.during(self.start_at, self.end_at)
        return [(first, last) for first, last, each in parts if each.sc_id == self.sc_id]

    @property
    def holds_from_at(self) -> datetime:
        return min((first for first, _ in self.own_periods), default=self.start_at)

    @property
    def holds_until_at(self) -> datetime:
        return max((last for _, last in self.own_periods), default=self.start_at)
