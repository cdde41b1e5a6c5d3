from django.core.validators import DecimalValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.fields import FixedPointField, MegawattField

MAX_MWH = 1_000_000_000


class EnergyField(FixedPointField):
    places = 3
    default_validators = [
        DecimalValidator(None, 3),
        MinValueValidator(0),
        MaxValueValidator(MAX_MWH),
    ]


class LoadShare(models.Model):
    """What an LSE's share of the year's unpaid funds rests on (40.9.6.2(d))."""

    year = models.PositiveSmallIntegerField(
        validators=[MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]
    )
    lse = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="+",
        verbose_name="LSE",
        limit_choices_to={"kind": OrganisationKind.LSE},
    )
    load_mwh = EnergyField("load (MWh)")
    flexible_obligation_mw = MegawattField("flexible obligation (MW)", default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["year", "lse"], name="one_load_share")]

    def __str__(self) -> str:
        return f"Load of {self.lse} in {self.year}"

    def get_absolute_url(self) -> str:
        return reverse("loadshare-detail", args=[self.pk])
