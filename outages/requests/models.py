from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.models import User
from outages.platform.fields import InstantField, MegawattField
from outages.platform.files.models import Load


class Kind(models.TextChoices):
    FORCED = "forced", "Forced"
    WITHOUT_REPLACEMENT = "without_replacement", "Maintenance without replacement"
    PLANNED_MAINTENANCE = "planned_maintenance", "Planned maintenance"


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    APPROVED = "approved"
    DENIED = "denied"
    LAPSED = "lapsed"
    CANCELLED = "cancelled"
    REPORTED = "reported"  # A forced outage that has not begun: it needs no approval.
    OUT = "out"
    RETURNED = "returned"


IN_EFFECT = (Status.APPROVED, Status.REPORTED, Status.OUT, Status.RETURNED)
"""The states in which an outage takes MW away and reaches settlement."""


class Request(models.Model):
    """What every filing that a coordinator can decide has in common."""

    status: "models.CharField[str, str]"
    received_at = models.DateTimeField()
    filed_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    reason = models.TextField(blank=True, help_text="Given with the latest change of status.")

    class Meta:
        abstract = True


class Outage(Request):
    """A filed or loaded outage. Its period and MW summarise its segments."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="outages")
    kind = models.CharField(max_length=32, choices=Kind)
    nature_of_work = models.CharField(max_length=64)
    status = models.CharField(max_length=16, choices=Status)
    start_at = InstantField()
    end_at = InstantField()
    curtailment_mw = MegawattField(help_text="The most MW lost at any time.")
    description = models.TextField(blank=True)
    discovered_at = InstantField(null=True, blank=True)
    reported_late = models.BooleanField(default=False)
    immediate_repair = models.BooleanField(default=False)
    mrid = models.CharField("MRID", max_length=64, unique=True, null=True, blank=True)
    load = models.ForeignKey(Load, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        indexes = [
            models.Index(fields=["status", "received_at"], name="outage_by_status"),
            models.Index(fields=["start_at"], name="outage_by_start"),
            models.Index(fields=["end_at"], name="outage_by_end"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(end_at__gte=F("start_at"), curtailment_mw__gte=0),
                name="outage_has_size",
            )
        ]

    def __str__(self) -> str:
        return f"Outage {self.pk} on {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("outage-detail", args=[self.pk])

    @property
    def is_void(self) -> bool:
        return self.status not in (Status.SUBMITTED, *IN_EFFECT)

    @property
    def nature_label(self) -> str:
        return nature_label(self.nature_of_work)


class Segment(models.Model):
    """One step of an outage's MW curve. An outage's segments never overlap."""

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="segments", db_index=False)
    start_at = InstantField()
    end_at = InstantField()
    curtailment_mw = MegawattField()
    reported_end_at = InstantField(
        null=True, help_text="A loaded row's own end, before the next segment cut it short."
    )
    report_end_at = InstantField(
        null=True, help_text="The end of the trade date of the report that gave the row."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["outage", "start_at"], name="one_segment_per_start"),
            models.CheckConstraint(
                condition=Q(end_at__gte=F("start_at"), curtailment_mw__gte=0),
                name="segment_has_size",
            ),
        ]

    def __str__(self) -> str:
        return f"Segment {self.pk} of outage {self.outage_id}"


def nature_label(code: str) -> str:
    """PLANT_TROUBLE as "Plant trouble", keeping the abbreviations."""
    capitals = {"AVR", "ICCP", "RIMS", "RTU", "RIG"}
    text = " ".join(word if word in capitals else word.lower() for word in code.split("_"))
    return text[:1].upper() + text[1:]
