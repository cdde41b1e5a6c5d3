"""What a coordinator settles of an outage's past."""

from dataclasses import replace

from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.models import Organisation, User
from outages.platform.clock import period_text
from outages.platform.fields import DollarField, InstantField, MegawattField
from outages.platform.units import mw_text
from outages.requests.models.courses import Course, mask
from outages.requests.models.outages import Outage, Request, nature_label
from outages.requests.models.states import LIVE_MATCHES, MatchStatus, Status
from outages.tariff.fields import CurveField
from outages.tariff.steps import Steps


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
