"""An outage, with the MW that it has and has had."""

from collections.abc import Mapping
from copy import copy
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, cast

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.fleet.tenures import sc_ids_during, transferred
from outages.platform.accounts.models import Organisation, User
from outages.platform.clock import from_epoch
from outages.platform.fields import InstantField, MegawattField
from outages.platform.files.models import Load
from outages.platform.units import code_text
from outages.requests.models.courses import Course
from outages.requests.models.states import (
    IN_EFFECT,
    LIVE_MATCHES,
    VOID,
    WAITING,
    Kind,
    Link,
    Status,
)
from outages.tariff.fields import CurveField
from outages.tariff.steps import Steps, span_text

if TYPE_CHECKING:
    from outages.requests.models.corrections import Correction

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


def return_minutes_field() -> "models.PositiveIntegerField[int | None, int | None]":
    return models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(MAX_RETURN_MINUTES)],
        help_text="How long the unit would take to come back if it were called.",
    )


def edition_field() -> "models.CharField[str | None, str | None]":
    return models.CharField(
        max_length=8, null=True, blank=True, help_text="Of the outage rules that received it."
    )


def ra_share_field() -> MegawattField:
    return MegawattField(
        null=True, blank=True, help_text="The MW that fall on RA, and not on an export."
    )


def energy_field() -> MegawattField:
    return MegawattField(
        "energy lost (MWh)", null=True, blank=True, help_text="For storage. No charge rests on it."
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
    emergency_return_minutes = return_minutes_field()
    excused_by_notice = models.BooleanField(
        default=False, help_text="A short-notice request whose notice excuses it."
    )
    condition_due_at = InstantField(
        null=True, blank=True, help_text="Its next deadline for substitutes."
    )
    follows = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="followers"
    )
    link = models.CharField(max_length=16, choices=Link, blank=True)
    charging = CurveField(null=True, blank=True, help_text="The charging MW lost, if it says.")
    earlier_natures = models.JSONField(
        null=True, blank=True, help_text="Each [until, nature] that held before a recoding."
    )
    revised_at = models.DateTimeField(
        null=True, blank=True, help_text="When its present MW were received, if they have changed."
    )
    generic_when_approved = CurveField(null=True, blank=True)
    flexible_when_approved = CurveField(
        null=True, blank=True, help_text="The RA that it owed, if its approval rested on that."
    )
    stated_mrid = models.CharField(  # noqa: DJ001  # Null, as a load then need not write it.
        max_length=64, null=True, blank=True, help_text="The MRID that its SC gave when filing."
    )
    is_separate = models.BooleanField(
        null=True, blank=True, help_text="Its SC said that it repeats no other outage."
    )
    edition = edition_field()
    ra_share_mw = ra_share_field()
    duty_waived = models.BooleanField(
        null=True, blank=True, help_text="It is planned, needs no substitute and is excused."
    )
    energy_mwh = energy_field()
    first_of_series = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="The outage that it repeats, daily or weekly.",
    )

    class Meta:
        indexes = [
            models.Index(fields=["status", "received_at"], name="outage_by_status"),
            models.Index(fields=["start_at"], name="outage_by_start"),
            models.Index(fields=["end_at"], name="outage_by_end"),
            models.Index(
                fields=["first_of_series"],
                condition=Q(first_of_series__isnull=False),
                name="outage_by_series",
            ),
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
        is_sold = self.resource.has_earlier and self.resource_id in transferred()
        return self.unit.sc if is_sold else self.resource.sc

    @property
    def sc_ids(self) -> list[int]:
        """More than one only if it runs on past a change of SC."""
        return sc_ids_during(self.resource, self.start_at, self.end_at)

    def status_at(self, now: datetime) -> str:
        """Nobody reports the times of loaded maintenance, so the clock tells how it stands."""
        if not (self.load_id and self.status == Status.APPROVED and self.start_at <= now):
            return self.status
        return Status.OUT if now < self.end_at else Status.RETURNED

    @property
    def is_void(self) -> bool:
        return self.status in VOID

    @property
    def is_excused_as_filed(self) -> bool:
        """Although its kind alone does not excuse it."""
        return self.excused_by_notice or bool(self.duty_waived)

    @property
    def scheduled(self) -> Steps:
        if self.schedule:
            return cast(Steps, self.schedule)
        spans = ((each.start_at, each.end_at, each.curtailment_mw) for each in self.segments.all())
        return Steps.total(spans, self.start_at, self.end_at)

    @property
    def curve(self) -> Steps:
        """The MW that it takes away, or would once in effect."""
        return self.scheduled.during(self.start_at, self.end_at)

    @property
    def course(self) -> Course:
        charging = self.charging and self.charging.during(self.start_at, self.end_at)
        natures = tuple((from_epoch(until), name) for until, name in self.earlier_natures or ())
        return Course(self.curve, self.nature_of_work, charging, natures)

    def course_after(self, changes: Mapping[str, Any]) -> Course:
        """If its fields were changed so."""
        trial = copy(self)
        for name, value in changes.items():
            setattr(trial, name, value)
        first, last = trial.schedule.period
        trial.start_at, trial.end_at = trial.actual_start_at or first, trial.actual_end_at or last
        return trial.course

    @property
    def courses(self) -> list[tuple[datetime, Course]]:
        """Each that it has had in effect, with when that was received. The present is last."""
        earlier = self.earlier_curves.all() if self.revised_at else ()
        return [
            *((e.received_at, Course(e.lost, self.nature_of_work, e.charging)) for e in earlier),
            (self.revised_at or self.received_at, self.course),
        ]

    @property
    def charging_mw(self) -> Decimal | None:
        """As last stated."""
        charging: Steps | None = self.charging
        return charging.levels_mw[-1] if charging else None

    @property
    def loses_only_energy(self) -> bool:
        """It is then no event of CAISO's report, which tells of MW."""
        return bool(self.energy_mwh) and not self.course.extent.highest_mw

    @property
    def any_mrid(self) -> str | None:
        return self.mrid or self.stated_mrid

    @property
    def waits(self) -> list["Correction"]:
        return [] if self.load_id else [e for e in self.corrections.all() if e.status in WAITING]

    @property
    def standing(self) -> "Outage":
        """The record that counts for its event: itself, unless a filed one stands for it."""
        if self.status != Status.MATCHED:
            return self
        return self.matches_as_loaded.select_related("filed").get(status__in=LIVE_MATCHES).filed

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
        null=True, help_text="A loaded row's own end. Null if its rows are `OverlappingRow`s."
    )
    report_end_at = InstantField(
        null=True, help_text="The end of the trade date of the report that gave the row."
    )
    nature_of_work = models.CharField(  # noqa: DJ001
        max_length=64, null=True, help_text="Only where it is not the outage's own."
    )
    charging_mw = MegawattField(null=True, help_text="Only if the outage states its own.")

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


class OverlappingRow(models.Model):
    """A row of CAISO's report that overlaps another of its outage. The latest has the highest ID.

    These are kept as reported, since a row that is hidden now shows again if another is restated.
    """

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="+")
    start_at = InstantField()
    end_at = InstantField()
    curtailment_mw = MegawattField()
    report_end_at = InstantField(null=True)

    def __str__(self) -> str:
        return f"Row {self.pk} of outage {self.outage_id}"


class EarlierCurve(models.Model):
    """The MW that an outage in effect had until they were revised."""

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="earlier_curves")
    received_at = models.DateTimeField()
    lost = CurveField()
    charging = CurveField(null=True)

    class Meta:
        ordering = ["received_at", "id"]

    def __str__(self) -> str:
        return f"Earlier MW of outage {self.outage_id}"


def nature_label(code: str) -> str:
    """PLANT_TROUBLE as "Plant trouble", keeping the abbreviations."""
    return code_text(code)
