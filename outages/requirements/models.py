from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.fields import MegawattField, validate_year
from outages.tariff.months import Month


class Requirement(models.Model):
    """One LSE's peak demand in a month. A month's rows add up."""

    month_date = models.DateField("month", validators=[validate_year])
    lse = models.ForeignKey(
        Organisation,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="requirements",
        verbose_name="LSE",
        limit_choices_to={"kind": OrganisationKind.LSE},
        help_text="With none, the row is for all demand that has no row of its own.",
    )
    peak_demand_mw = MegawattField("peak demand (MW)")
    reserve_margin_pct = models.DecimalField(
        "reserve margin (%)",
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text="With none, the default margin applies.",
    )

    class Meta:
        ordering = ["-month_date", "lse__code"]
        constraints = [
            models.UniqueConstraint(fields=["month_date", "lse"], name="one_requirement_per_lse"),
            models.UniqueConstraint(
                fields=["month_date"], condition=Q(lse=None), name="one_requirement_with_no_lse"
            ),
        ]

    def __str__(self) -> str:
        return f"Requirement of {self.lse or 'other demand'} for {self.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("requirement-detail", args=[self.pk])

    @property
    def month(self) -> Month:
        return Month.of(self.month_date)

    def required_mw(self, default_margin_pct: Decimal) -> Decimal:
        own_pct = self.reserve_margin_pct
        margin_pct = default_margin_pct if own_pct is None else own_pct
        return Decimal(self.peak_demand_mw) * (1 + margin_pct / 100)
