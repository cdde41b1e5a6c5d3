"""What an SC asks for beside an outage: more MW or time, and replacement."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple, cast

from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.fleet.models import Commitment, Resource, Source
from outages.platform.accounts.models import Organisation
from outages.platform.clock import whole_days
from outages.platform.fields import InstantField, MegawattField
from outages.requests.models.outages import (
    Outage,
    Request,
    edition_field,
    energy_field,
    ra_share_field,
    return_minutes_field,
)
from outages.requests.models.states import WAITING, Kind, Status
from outages.tariff.fields import CurveField
from outages.tariff.steps import Steps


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
    emergency_return_minutes = return_minutes_field()
    edition = edition_field()
    ra_share_mw = ra_share_field()
    energy_mwh = energy_field()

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
    def charging_mw(self) -> Decimal | None:
        charging: Steps | None = self.charging
        return charging.levels_mw[-1] if charging else None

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
