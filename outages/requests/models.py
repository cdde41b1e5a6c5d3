from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, cast

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Commitment, Resource, Source
from outages.fleet.tenures import sc_ids_during, transferred
from outages.platform.accounts.models import Organisation, User
from outages.platform.clock import from_epoch, period_text, whole_days
from outages.platform.fields import DollarField, InstantField, MegawattField
from outages.platform.files.models import Load
from outages.platform.units import mw_text
from outages.requests.courses import Course, mask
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
    MATCHED = "matched"  # A loaded outage for which a filed one stands.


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
        is_sold = self.resource.has_earlier and self.resource_id in transferred()
        return self.unit.sc if is_sold else self.resource.sc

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


class Correction(Request):
    """A request to lower what counts of an outage's elapsed time. Until then, that stands.

    Its period and MW summarise what it would take off.
    """

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="corrections")
    status = models.CharField(max_length=16, choices=Status)
    start_at = InstantField()
    end_at = InstantField()
    curtailment_mw = MegawattField()
    previous = CurveField(help_text="The MW lost on record when it was asked for.")
    asked = CurveField()
    previous_charging = CurveField(null=True, blank=True)
    asked_charging = CurveField(null=True, blank=True)
    nature_of_work = models.CharField(max_length=64, blank=True, help_text="If it recodes.")
    justification = models.TextField(blank=True)
    is_late = models.BooleanField(default=False, help_text="It recodes, after the time for that.")
    stake_usd = DollarField(
        null=True, blank=True, help_text="What it would have taken off the charges when asked for."
    )

    class Meta:
        indexes = [models.Index(fields=["status", "received_at"], name="correction_by_status")]

    def __str__(self) -> str:
        return f"Correction {self.pk} to outage {self.outage_id} on {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("correction-detail", args=[self.pk])

    @property
    def resource(self) -> Resource:
        return self.outage.resource

    @property
    def sc(self) -> Organisation:
        return self.resource.at(self.start_at).sc

    @property
    def lowered(self) -> Steps | None:
        """Above 0 where it asks for fewer MW."""
        before = Course(self.previous, "", self.previous_charging)
        return before.beyond(Course(self.asked, "", self.asked_charging))

    @property
    def summary(self) -> str:
        what = [f"the nature of work “{nature_label(self.nature_of_work)}”"] * bool(
            self.nature_of_work
        )
        what += [f"up to {mw_text(self.curtailment_mw)} less"] * bool(self.curtailment_mw)
        return f"{' and '.join(what)}, {period_text(self.start_at, self.end_at)}"

    def applied_to(self, course: Course) -> Course | None:
        """None if nothing is left of the outage."""

        def lower(now: Steps, before: Steps, asked: Steps) -> Steps:
            return now.mapped(lambda mw, b, a: min(mw, a) if a < b else mw, before, asked)

        charging = None
        if self.asked_charging or course.charging:
            sides = self.previous_charging or self.previous, self.asked_charging or self.asked
            charging = lower(course.charging_lost, *sides)
        lost = lower(course.lost, self.previous, self.asked)
        course = replace(course, lost=lost, charging=charging)
        if self.nature_of_work:
            course = course.recoded(self.nature_of_work, mask(self.start_at, self.end_at))
        return course.trimmed()


class MatchStatus(models.TextChoices):
    AGREES = "agrees"
    DIFFERS = "differs"
    KEPT = "kept"  # They differ, and a coordinator has let the filed figures stand.
    SEPARATED = "separated"
    ENDED = "ended"  # The filed outage is no longer in effect.


LIVE_MATCHES = (MatchStatus.AGREES, MatchStatus.DIFFERS, MatchStatus.KEPT)


class Match(models.Model):
    """A loaded outage and a filed one that are taken for one event."""

    loaded = models.ForeignKey(Outage, models.PROTECT, related_name="matches_as_loaded")
    filed = models.ForeignKey(Outage, models.PROTECT, related_name="matches")
    status = models.CharField(max_length=16, choices=MatchStatus, db_index=True)
    found_at = models.DateTimeField()
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["loaded", "filed"], name="one_match_per_pair"),
            models.UniqueConstraint(
                fields=["loaded"], condition=Q(status__in=LIVE_MATCHES), name="one_live_match"
            ),
        ]

    def __str__(self) -> str:
        return f"Match {self.pk} of outage {self.filed_id} with MRID {self.loaded.mrid}"

    def get_absolute_url(self) -> str:
        return reverse("match-detail", args=[self.pk])

    @property
    def counts_once(self) -> bool:
        """Not yet, if joining them would have lowered elapsed MW with no coordinator's word."""
        return self.status in LIVE_MATCHES and self.loaded.status == Status.MATCHED


class Change(Request):
    """A request to reschedule, extend or deepen an approved outage.

    Its period and MW summarise only what it adds, which is what the rules judge.
    """

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="changes")
    kind = models.CharField(max_length=32, choices=Kind)
    status = models.CharField(max_length=16, choices=Status)
    schedule = CurveField(help_text="The whole outage, as asked for.")
    charging = CurveField(null=True, blank=True)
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


class Days(NamedTuple):
    start_at: datetime
    end_at: datetime


class Replacement(models.Model):
    """A resource named to replace RA. The ledger holds what it gives, once that is approved."""

    outage = models.ForeignKey(Outage, models.PROTECT, null=True, related_name="replacements")
    change = models.ForeignKey(Change, models.PROTECT, null=True, related_name="replacements")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    mw = MegawattField(help_text="The most that it may be asked for.")
    confirmed_sc = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    confirmed_at = models.DateTimeField(null=True)
    declined_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(outage=None) ^ Q(change=None), name="replacement_has_one_request"
            )
        ]

    def __str__(self) -> str:
        return f"Replacement {self.pk} by {self.resource}"

    @property
    def request(self) -> "Outage | Change":
        return cast("Outage | Change", self.outage or self.change)

    @property
    def sc(self) -> Organisation:
        return self.resource.at(self.request.start_at).sc

    @property
    def days(self) -> Days:
        return Days(*whole_days(*self.request.schedule.period))

    @property
    def in_force(self) -> list[Commitment]:
        rows = Commitment.objects.filter(source=Source.REPLACEMENT, source_id=self.outage_id or 0)
        return list(rows.filter(resource=self.resource_id).order_by("start_at"))

    @property
    def is_of_another_sc(self) -> bool:
        request = self.request
        return (
            self.resource.at(request.start_at).sc_id != request.resource.at(request.start_at).sc_id
        )

    @property
    def awaits_confirmation(self) -> bool:
        return self.is_of_another_sc and self.confirmed_sc_id != self.sc.pk


def nature_label(code: str) -> str:
    """PLANT_TROUBLE as "Plant trouble", keeping the abbreviations."""
    capitals = {"AVR", "ICCP", "RIMS", "RTU", "RIG"}
    text = " ".join(word if word in capitals else word.lower() for word in code.split("_"))
    return text[:1].upper() + text[1:]
