from django.db import models

from outages.fleet.models import Resource
from outages.platform.fields import DollarField


class OperatorAmount(models.Model):
    """A line of the market operator's own statement. Payments are negative."""

    month_date = models.DateField("month")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    product = models.CharField(max_length=16)
    charge_usd = DollarField()
    payment_usd = DollarField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["month_date", "resource", "product"], name="one_operator_amount"
            )
        ]

    def __str__(self) -> str:
        return f"The operator's {self.product} line of {self.resource} for {self.month_date:%B %Y}"
