"""What a planned outage must provide by when, and the daily runs that hold it to that."""

from django.db import models

from outages.platform.clock import time_text
from outages.platform.fields import InstantField
from outages.requests.models.outages import Outage
from outages.tariff.fields import CurveField
from outages.tariff.months import Month


class Duty(models.Model):
    """One deadline of an outage. An increase has its own, so that it puts off no earlier one."""

    class Status(models.TextChoices):
        OPEN = "open"
        MET = "met"
        MISSED = "missed"
        DROPPED = "dropped"  # The outage is over, void, or of another kind now.

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="duties")
    month_date = models.DateField()
    mw = CurveField(
        null=True, help_text="The substitutes due on each day. Null for an export's statement."
    )
    arose_at = models.DateTimeField()
    assessed_at = InstantField(help_text="The first daily run that sees it.")
    due_at = InstantField()
    status = models.CharField(max_length=8, choices=Status, default=Status.OPEN)

    class Meta:
        ordering = ["due_at", "id"]
        indexes = [models.Index(fields=["status", "due_at"], name="duty_by_status")]

    def __str__(self) -> str:
        return f"{self.subject}, by {time_text(self.due_at)}"

    @property
    def month(self) -> Month:
        return Month.of(self.month_date)

    @property
    def is_statement(self) -> bool:
        return self.mw is None

    @property
    def subject(self) -> str:
        if self.is_statement:
            return "The MW that fall on RA"
        return f"Substitutes for {self.month.label}"


class DailyAssessment(models.Model):
    """A run that has been through every planned outage. One that was missed leaves no row."""

    due_at = InstantField(unique=True)
    ran_at = models.DateTimeField()
    outages = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"Assessment of {time_text(self.due_at)}"
