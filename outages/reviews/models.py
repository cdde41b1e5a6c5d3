from datetime import datetime

from django.db import models
from django.urls import reverse

from outages.platform.accounts.models import User
from outages.platform.fields import InstantField
from outages.requests.models import Outage


class Explanation(models.Model):
    """One that is due, given, or both. An SC may also give one that is not due."""

    outage = models.OneToOneField(Outage, models.PROTECT, related_name="explanation")
    due_at = InstantField(null=True, blank=True, help_text="The last second that is in time.")
    chased_at = models.DateTimeField(null=True, blank=True, help_text="When it was found overdue.")
    given_at = models.DateTimeField(null=True, blank=True, help_text="When it was first given.")
    given_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    cause = models.TextField(blank=True)
    remedy = models.TextField(blank=True)
    expected_return_at = InstantField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["due_at"], condition=models.Q(given_at=None), name="explanation_owed"
            )
        ]

    def __str__(self) -> str:
        return f"Explanation of {self.outage}"

    def status_at(self, now: datetime) -> str:
        is_late = self.due_at and (self.given_at or now).replace(microsecond=0) > self.due_at
        if self.given_at:
            return "late" if is_late else "given"
        return "overdue" if is_late else "due"


class ReviewStatus(models.TextChoices):
    OPEN = "open"
    CLEARED = "cleared"
    REFERRED = "referred"


class Review(models.Model):
    """Flags come from the data and open a review. Findings are a person's, and close it."""

    outage = models.OneToOneField(Outage, models.PROTECT, related_name="review")
    status = models.CharField(max_length=16, choices=ReviewStatus, default=ReviewStatus.OPEN)
    opened_at = models.DateTimeField()
    flags = models.JSONField(default=dict, blank=True, help_text="Each factor's code, and why.")
    findings = models.JSONField(default=list, blank=True, help_text="Codes of factors of concern.")
    note = models.TextField(blank=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return f"Review of outage {self.outage_id} on {self.outage.resource}"

    def get_absolute_url(self) -> str:
        return reverse("outage-review", args=[self.outage_id])

    @property
    def flag_names(self) -> str:
        return ", ".join(code.replace("_", " ") for code in sorted(self.flags)).capitalize()
