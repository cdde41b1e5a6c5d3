"""What resources have sold, and the capacity ledger."""

from django.db import models
from django.db.models import F, Q

from outages.fleet.models.resources import Resource
from outages.platform.accounts.models import Organisation
from outages.platform.fields import (
    DollarField,
    InstantField,
    MegawattField,
)
from outages.tariff.steps import Span


class SupplyPlan(models.Model):
    """The RA that a resource has sold to one LSE. Both dates are included."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="supply_plans")
    lse = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="supply_plans")
    start_date = models.DateField()
    end_date = models.DateField()
    system_mw = MegawattField()
    local_mw = MegawattField()
    flexible_mw = MegawattField(default=0)
    flexible_category = models.PositiveSmallIntegerField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(end_date__gte=F("start_date")), name="plan_dates_in_order"
            )
        ]

    def __str__(self) -> str:
        return f"{self.start_date} to {self.end_date} for {self.lse or 'no named LSE'}"


class Product(models.TextChoices):
    SYSTEM = "system"
    LOCAL = "local"
    FLEXIBLE = "flexible"
    RMR = "rmr", "RMR"  # Not RA: it takes up MW, and RAAIM does not assess it.


GENERIC = (Product.SYSTEM, Product.LOCAL)


class Source(models.TextChoices):
    PLAN = "plan"
    SUBSTITUTION = "substitution"
    REPLACEMENT = "replacement"
    BACKSTOP = "backstop"
    RMR = "rmr", "RMR"


class _Owed(models.Model):
    """MW of one product over a period, and the record that they come from."""

    product = models.CharField(max_length=16, choices=Product)
    flexible_category = models.PositiveSmallIntegerField(null=True)
    mw = MegawattField()
    start_at = InstantField()
    end_at = InstantField()
    source = models.CharField(max_length=16, choices=Source)
    source_id = models.BigIntegerField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.source} {self.source_id}"

    @property
    def span(self) -> Span:
        return self.start_at, self.end_at, self.mw


class Commitment(_Owed):
    """A row of the capacity ledger: MW that a resource owes over a period.

    A move is one row, naming the resource that it `relieves`. Its two sides cannot disagree.
    The ledger holds a move's MW in force, which are derived from its `ApprovedMove`.
    """

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="commitments")
    relieves = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="reliefs")
    price_usd = DollarField(null=True, help_text="Of backstop MW, for each MW-month.")
    outage_id = models.BigIntegerField(null=True, help_text="The outage that a move covers.")
    moved_at = InstantField(null=True, help_text="When a move was approved. Null if it was loaded.")

    class Meta:
        indexes = [
            models.Index(fields=["source", "source_id"], name="commitment_by_source"),
            models.Index(fields=["outage_id"], name="commitment_by_outage"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(mw__gt=0, end_at__gt=F("start_at")), name="commitment_has_size"
            )
        ]


class ApprovedMove(_Owed):
    """Cover as it was approved. Only a release, or naming other replacements, ends it early."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    relieves = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    outage_id = models.BigIntegerField(db_index=True)
    moved_at = InstantField(help_text="When it was approved.")
    is_short = models.BooleanField(default=False, help_text="Less than all of it is in force.")
    is_by_the_day = models.BooleanField(
        default=False, help_text="Its need is each day's most. Once begun, it needs a release."
    )

    class Meta:
        indexes = [models.Index(fields=["source", "source_id"], name="approved_move_by_source")]
        constraints = [
            models.CheckConstraint(
                condition=Q(mw__gt=0, end_at__gt=F("start_at")), name="approved_move_has_size"
            )
        ]
