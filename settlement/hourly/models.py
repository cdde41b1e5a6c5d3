from django.db import models

from outages.fleet.models import Resource
from outages.platform.clock import date_text
from outages.platform.fields import MegawattField
from outages.registers.models import DatedRow
from settlement.availability.series import LABELS, SERVICES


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


class CompleteBids(DatedRow):
    """Days of which no resource's bid is missing, so that no bid on file means none was made."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["start_date"], name="one_complete_period_per_start"),
            models.CheckConstraint(
                condition=models.Q(end_date__gte=models.F("start_date")),
                name="complete_dates_in_order",
                violation_error_message="The last day cannot be before the first.",
            ),
        ]

    def __str__(self) -> str:
        return f"Complete bids from {date_text(self.start_date)}"


class Certification(DatedRow):
    """The MW that a resource may give of an ancillary service. Of two, the later start holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    service = models.CharField(max_length=16, choices=list(SERVICES.items()))
    mw = MegawattField("MW")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["resource", "service", "start_date"], name="one_certification"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_service_display()} of {self.resource} from {date_text(self.start_date)}"
