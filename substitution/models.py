from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import cast

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Commitment, Resource, Source
from outages.platform.accounts.models import Organisation
from outages.platform.database import in_chunks
from outages.platform.fields import InstantField, MegawattField
from outages.platform.files.models import Load
from outages.platform.units import mw_text, number_text
from outages.requests.models import Outage, Request, edition_field
from outages.requests.rules.editions import DEFAULT, EDITIONS, Edition
from outages.tariff.steps import Steps
from substitution.offers.models import CoveredProduct as CoveredProduct
from substitution.offers.models import Offer


class Market(models.TextChoices):
    DAY_AHEAD = "DA", "Day-ahead"
    REAL_TIME = "RT", "Real-time"


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    APPROVED = "approved"
    DENIED = "denied"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"
    CANCELLED = "cancelled"
    DECLINED = "declined"  # By a substitute's SC.
    RELEASED = "released"  # Wholly, before any of it was served.


class Substitution(Request):
    """A request to cover an outage. It holds no capacity until it is approved.

    Its period and MW then stay as approved. The ledger holds the part of them that is in force.
    """

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="substitutions")
    market = models.CharField(max_length=2, choices=Market, blank=True)  # A file does not say.
    load = models.ForeignKey(Load, models.PROTECT, null=True, blank=True, related_name="+")
    product = models.CharField(max_length=16, choices=CoveredProduct)
    status = models.CharField(max_length=16, choices=Status)
    requested_start_at = InstantField()
    start_at = InstantField(help_text="The start as allowed by the cut-off and by the approval.")
    end_at = InstantField()
    requested_end_at = InstantField(null=True, blank=True, help_text="If it was widened from that.")
    edition = edition_field()

    class Meta:
        indexes = [models.Index(fields=["status", "received_at"], name="substitution_by_status")]
        constraints = [
            models.CheckConstraint(
                condition=Q(end_at__gt=F("start_at")), name="substitution_has_length"
            )
        ]

    def __str__(self) -> str:
        return f"Substitution {self.pk} for {self.outage.resource}"

    def get_absolute_url(self) -> str:
        return reverse("substitution-detail", args=[self.pk])

    @property
    def sc(self) -> Organisation:
        """The SC that asked."""
        return self.outage.resource.at(self.start_at).sc

    @property
    def received_under(self) -> Edition:
        return EDITIONS[self.edition] if self.edition else DEFAULT

    @property
    def asked_end_at(self) -> datetime:
        return cast(datetime, self.requested_end_at or self.end_at)

    @property
    def is_widened(self) -> bool:
        return bool(self.requested_end_at) or self.start_at < self.requested_start_at

    @property
    def in_force(self) -> list[Commitment]:
        """Its rows in the ledger, of the substitutes in hand. `with_moves` reads many at once."""
        if (rows := vars(self).get("moves")) is None:
            stored = Commitment.objects.filter(source=Source.SUBSTITUTION, source_id=self.pk)
            rows = stored.select_related("resource").order_by("start_at", "pk")
        shown = {each.resource_id for each in self.substitutes.all()}
        return [row for row in rows if row.resource_id in shown]

    @property
    def in_force_curve(self) -> Steps:
        return Steps.total((row.span for row in self.in_force), self.start_at, self.end_at)

    @property
    def in_force_mw(self) -> Decimal | None:
        """The most, once it is approved."""
        return self.in_force_curve.highest_mw if self.status == Status.APPROVED else None

    @property
    def in_force_text(self) -> str:
        """In MW, as "80" or "30 to 80"."""
        curve = self.in_force_curve
        return " to ".join(map(number_text, dict.fromkeys((curve.lowest_mw, curve.highest_mw))))

    @property
    def is_short(self) -> bool:
        return self.status == Status.APPROVED and self.in_force_curve.lowest_mw < self.total_mw

    @property
    def substitute_codes(self) -> str:
        return ", ".join(substitute.resource.code for substitute in self.substitutes.all())

    @property
    def unconfirmed(self) -> list["Substitute"]:
        is_waiting = self.status == Status.SUBMITTED
        return [each for each in self.substitutes.all() if is_waiting and each.awaits_confirmation]

    @property
    def total_mw(self) -> Decimal:
        return sum((substitute.mw for substitute in self.substitutes.all()), Decimal(0))


class Substitute(models.Model):
    substitution = models.ForeignKey(Substitution, models.PROTECT, related_name="substitutes")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="substitutes")
    mw = MegawattField(help_text="As asked for. The ledger holds what it gives.")
    offer = models.ForeignKey(Offer, models.PROTECT, null=True, related_name="+")
    confirmed_sc = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    confirmed_at = models.DateTimeField(null=True)
    release_asked_sc = models.ForeignKey(
        Organisation,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Set while a request for release awaits the other SC's answer.",
    )
    release_from_at = InstantField(null=True)
    released_from_at = InstantField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["substitution", "resource"], name="substitute_once"),
            models.CheckConstraint(condition=Q(mw__gt=0), name="substitute_has_size"),
        ]

    def __str__(self) -> str:
        return f"{self.resource}: {mw_text(self.mw)}"

    @property
    def unit(self) -> Resource:
        """Its resource as it is when the cover starts."""
        return self.resource.at(self.substitution.start_at)

    @property
    def is_of_another_sc(self) -> bool:
        substitution = self.substitution
        return self.unit.sc_id != substitution.outage.resource.at(substitution.start_at).sc_id

    @property
    def awaits_confirmation(self) -> bool:
        """If the unit has moved to another SC since, that SC has not confirmed."""
        return self.is_of_another_sc and self.confirmed_sc_id != self.unit.sc_id


def with_moves(substitutions: Iterable[Substitution]) -> list[Substitution]:
    by_id = {each.pk: each for each in substitutions}
    for each in by_id.values():
        vars(each)["moves"] = []
    for ids in in_chunks(list(by_id)):
        stored = Commitment.objects.filter(source=Source.SUBSTITUTION, source_id__in=ids)
        for row in stored.select_related("resource").order_by("start_at", "pk"):
            vars(by_id[row.source_id])["moves"].append(row)
    return list(by_id.values())
