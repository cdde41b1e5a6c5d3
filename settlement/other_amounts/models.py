from django.db import models

from outages.fleet.models import Resource
from outages.platform.accounts.models import OrganisationKind
from outages.platform.fields import DollarField, EnergyField
from outages.registers.models import MonthlyRow, organisation_field


class MeteredDemand(MonthlyRow):
    sc = organisation_field(OrganisationKind.SC)
    demand_mwh = EnergyField("metered demand (MWh)")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sc", "month_date"], name="one_demand")]

    def __str__(self) -> str:
        return f"Metered demand of {self.sc} in {self.month.label}"


class CostMarket(models.TextChoices):
    DAY_AHEAD = "DA", "Day-ahead"
    RUC = "RUC", "RUC"
    REAL_TIME = "RT", "Real-time"


class BidCost(models.Model):
    """A resource's bid cost and market revenue, for one product in one interval."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    trade_date = models.DateField()
    hour_ending = models.PositiveSmallIntegerField()
    interval = models.PositiveSmallIntegerField(help_text="Within the hour. 0 is all of it.")
    market = models.CharField(max_length=3, choices=CostMarket)
    product = models.CharField(max_length=32)
    cost_usd = DollarField()
    revenue_usd = DollarField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["trade_date", "resource", "hour_ending", "interval", "market", "product"],
                name="one_bid_cost",
            )
        ]

    def __str__(self) -> str:
        return f"Bid cost {self.pk} of {self.resource}"
