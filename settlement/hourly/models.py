from django.db import models

from outages.fleet.models import Resource
from settlement.availability.series import LABELS


class Series(models.Model):
    """A resource's month of one hourly quantity, in one row: a fleet's bids run to millions."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    month_date = models.DateField("month")
    name = models.CharField(max_length=32, choices=list(LABELS.items()))
    content = models.BinaryField(help_text="As settlement.availability.series packs it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["month_date", "resource", "name"], name="one_series")
        ]

    def __str__(self) -> str:
        return f"{self.get_name_display()} of {self.resource} for {self.month_date:%B %Y}"
