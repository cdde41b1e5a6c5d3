from typing import cast

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.fleet.tenures import sc_ids_during
from outages.platform.accounts.models import Organisation, User
from outages.platform.fields import InstantField, MegawattField
from outages.platform.files.models import Load
from outages.tariff.fields import CurveField
from outages.tariff.steps import Steps, span_text


class Kind(models.TextChoices):
    FORCED = "forced", "Forced"
    WITHOUT_REPLACEMENT = "without_replacement", "Maintenance without replacement"
    PLANNED_MAINTENANCE = "planned_maintenance", "Planned maintenance"
    WITH_REPLACEMENT = "with_replacement", "Maintenance with replacement"
    OFF_PEAK = "off_peak", "Off-peak opportunity"
    SHORT_NOTICE = "short_notice", "Short notice"
    PLANNED = "planned", "Planned"
    OPPORTUNITY = "opportunity", "Opportunity"
    URGENT = "urgent", "Urgent"
    INFORMATIONAL = "informational", "Informational"


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    IN_STUDY = "in_study", "In study"
    ON_HOLD = "on_hold", "On hold"
    APPROVED = "approved"
    DENIED = "denied"
    LAPSED = "lapsed"
    CANCELLED = "cancelled"
    REPORTED = "reported"  # A report that has not begun: it needs no approval.
    OUT = "out"
    RETURNED = "returned"


class Link(models.TextChoices):
    """How an outage follows an earlier one."""

    OVERRUN = "overrun", "Overrun"
    CONVERSION = "conversion", "Conversion"
    REFILING = "refiling", "Refiling"
    CHANGE = "change", "Extension"


WAITING = (Status.SUBMITTED, Status.IN_STUDY, Status.ON_HOLD)
VOID = (Status.DENIED, Status.LAPSED, Status.CANCELLED)
IN_EFFECT = (Status.APPROVED, Status.REPORTED, Status.OUT, Status.RETURNED)
"""The states in which an outage takes MW away and reaches settlement."""

IS_HISTORY = "A loaded outage is history. Correct it by loading a restated row."
MAX_RETURN_MINUTES = 366 * 24 * 60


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

    @property
    def status_text(self) -> str:
        return "a draft" if self.status == Status.DRAFT else self.status.replace("_", " ")


def _return_minutes() -> "models.PositiveIntegerField[int | None, int | None]":
    return models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(MAX_RETURN_MINUTES)],
        help_text="How long the unit would take to come back if it were called.",
    )


class Outage(Request):
    """A filed or loaded outage. Its period and MW summarise its segments.

    A filed outage's segments are its schedule, cut or stretched to any actual times.
    """

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="outages")
    kind = models.CharField(max_length=32, choices=Kind)
    nature_of_work = models.CharField(max_length=64)
    status = models.CharField(max_length=16, choices=Status)
    start_at = InstantField()
    end_at = InstantField(help_text="OPEN_END if it is not known.")
    curtailment_mw = MegawattField(help_text="The most MW lost at any time.")
    description = models.TextField(blank=True)
    discovered_at = InstantField(null=True, blank=True)
    reported_late = models.BooleanField(default=False)
    immediate_repair = models.BooleanField(default=False)
    mrid = models.CharField("MRID", max_length=64, unique=True, null=True, blank=True)
    load = models.ForeignKey(Load, models.PROTECT, null=True, blank=True, related_name="+")
    version = models.PositiveIntegerField(default=1, help_text="Rises when its content changes.")
    schedule = CurveField(null=True, blank=True, help_text="As filed or approved. Null if loaded.")
    actual_start_at = InstantField(null=True, blank=True)
    actual_end_at = InstantField(null=True, blank=True)
    emergency_return_minutes = _return_minutes()
    excused_by_notice = models.BooleanField(
        default=False, help_text="A short-notice request in the shorter of the two bands."
    )
    condition_due_at = InstantField(
        null=True, blank=True, help_text="The showing at which its approval needs a substitute."
    )
    follows = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="followers"
    )
    link = models.CharField(max_length=16, choices=Link, blank=True)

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
            ),
            models.UniqueConstraint(
                fields=["follows"],
                condition=Q(link=Link.OVERRUN, status__in=IN_EFFECT),
                name="one_overrun_per_outage",
            ),
        ]

    def __str__(self) -> str:
        return f"Outage {self.pk} on {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("outage-detail", args=[self.pk])

    @property
    def unit(self) -> Resource:
        """Its resource as it is at the start."""
        return self.resource.at(self.start_at)

    @property
    def sc(self) -> Organisation:
        return self.unit.sc

    @property
    def sc_ids(self) -> list[int]:
        """More than one only if it runs on past a change of SC."""
        return sc_ids_during(self.resource, self.start_at, self.end_at)

    @property
    def is_void(self) -> bool:
        return self.status in VOID

    @property
    def scheduled(self) -> Steps:
        if self.schedule:
            return cast(Steps, self.schedule)
        spans = self.segments.values_list("start_at", "end_at", "curtailment_mw")
        return Steps.total(spans, self.start_at, self.end_at)

    @property
    def curve(self) -> Steps:
        """The MW that it takes away, or would once in effect."""
        return self.scheduled.during(self.start_at, self.end_at)

    @property
    def segment_texts(self) -> list[str]:
        """As the audit trail words them."""
        return list(
            map(span_text, self.segments.values_list("start_at", "end_at", "curtailment_mw"))
        )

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


class Change(Request):
    """A request to reschedule, extend or deepen an approved outage.

    Its period and MW summarise only what it adds, which is what the rules judge.
    """

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="changes")
    kind = models.CharField(max_length=32, choices=Kind)
    status = models.CharField(max_length=16, choices=Status)
    schedule = CurveField(help_text="The whole outage, as asked for.")
    previous_schedule = CurveField()
    previous_kind = models.CharField(max_length=32, choices=Kind)
    start_at = InstantField()
    end_at = InstantField()
    curtailment_mw = MegawattField()
    description = models.TextField(blank=True)
    justification = models.TextField(blank=True)
    immediate_repair = models.BooleanField(default=False)
    emergency_return_minutes = _return_minutes()

    class Meta:
        indexes = [models.Index(fields=["status", "received_at"], name="change_by_status")]
        constraints = [
            models.UniqueConstraint(
                fields=["outage"], condition=Q(status__in=WAITING), name="one_waiting_change"
            )
        ]

    def __str__(self) -> str:
        return f"Change {self.pk} to outage {self.outage_id} on {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("change-detail", args=[self.pk])

    @property
    def resource(self) -> Resource:
        return self.outage.resource

    @property
    def sc(self) -> Organisation:
        return self.outage.sc


class Replacement(models.Model):
    """A resource named to replace RA. The ledger holds what it gives, once that is approved."""

    outage = models.ForeignKey(Outage, models.PROTECT, null=True, related_name="replacements")
    change = models.ForeignKey(Change, models.PROTECT, null=True, related_name="replacements")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    mw = MegawattField(help_text="The most that it may be asked for.")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(outage=None) ^ Q(change=None), name="replacement_has_one_request"
            )
        ]

    def __str__(self) -> str:
        return f"Replacement {self.pk} by {self.resource}"


def nature_label(code: str) -> str:
    """PLANT_TROUBLE as "Plant trouble", keeping the abbreviations."""
    capitals = {"AVR", "ICCP", "RIMS", "RTU", "RIG"}
    text = " ".join(word if word in capitals else word.lower() for word in code.split("_"))
    return text[:1].upper() + text[1:]
