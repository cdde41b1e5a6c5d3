from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.fleet.models import Resource, Technology
from outages.platform.accounts.models import Organisation, User
from outages.platform.fields import InstantField, MegawattField, validate_year
from outages.platform.jobs.models import Job, JobStatus
from outages.registers.models import MonthlyRow, Row, percent_field, require, year_field
from outages.requests.models import Outage, Request
from settlement.ucap.seasons import Method

UCAP_LOCK = "ucap"
_RATED_BY_ELCC = Technology.SOLAR, Technology.WIND, Technology.DEMAND_RESPONSE


class NetLoad(models.Model):
    """One hour's net load plus contingency reserves, summed over the intervals that were loaded."""

    start_at = InstantField(unique=True)
    total_w = models.BigIntegerField()
    intervals = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return f"Net load from {self.start_at}"


class ListedHour(models.Model):
    start_at = InstantField(unique=True)

    def __str__(self) -> str:
        return f"Assessed from {self.start_at}"


class DynamicLimit(models.Model):
    """The most that a hybrid said it could give. It ends early if another begins."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    start_at = InstantField()
    end_at = InstantField()
    limit_mw = MegawattField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "start_at"], name="one_limit")]

    def __str__(self) -> str:
        return f"Limit of {self.resource} from {self.start_at}"


class Elcc(MonthlyRow):
    technology = models.CharField(
        max_length=16,
        choices=[(each.value, each.label) for each in _RATED_BY_ELCC],
    )
    elcc_pct = percent_field("share of PMax")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["technology", "month_date"], name="one_elcc")
        ]

    def __str__(self) -> str:
        return f"ELCC of {self.technology} for {self.month.label}"


class TransmissionCut(Row):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    start_at = InstantField("start")
    end_at = InstantField("end")
    mw = MegawattField("MW")
    firm = models.BooleanField("on firm transmission")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "start_at"], name="one_cut")]

    def __str__(self) -> str:
        return f"Transmission cut {self.pk} of {self.resource}"

    def clean(self) -> None:
        require(self.end_at > self.start_at, "end_at", "The end must be after the start.")


class ChargeLimit(Row):
    """The most energy that storage's state of charge let it use. It ends if another begins."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    start_at = InstantField("start")
    end_at = InstantField("end")
    usable_mwh = MegawattField("usable energy (MWh)")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "start_at"], name="one_charge_limit")
        ]

    def __str__(self) -> str:
        return f"State-of-charge limit {self.pk} of {self.resource}"

    def clean(self) -> None:
        require(self.end_at > self.start_at, "end_at", "The end must be after the start.")
        is_storage = self.resource.at(self.start_at).technology == Technology.STORAGE
        require(is_storage, "resource", f"{self.resource} is not storage then.")


class InService(Row):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    since = models.DateField("in service since", validators=[validate_year])

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource"], name="one_in_service_date")]

    def __str__(self) -> str:
        return f"In-service date of {self.resource}"


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    APPROVED = "approved"
    DENIED = "denied"
    WITHDRAWN = "withdrawn"


class Cause(models.TextChoices):
    NATURAL_DISASTER = "natural_disaster"
    PUBLIC_ENEMY = "public_enemy", "Act of the public enemy"
    WAR = "war"
    INSURRECTION = "insurrection"


class ExemptOutage(Request):
    """A request to leave one outage out of UCAP."""

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="+")
    status = models.CharField(max_length=16, choices=Status)
    cause = models.CharField(max_length=24, choices=Cause)
    justification = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["outage"], condition=~Q(status="withdrawn"), name="one_ucap_exemption"
            )
        ]

    def __str__(self) -> str:
        return f"UCAP exemption {self.pk} for {self.outage}"

    def get_absolute_url(self) -> str:
        return reverse("exemptoutage-detail", args=[self.pk])


class Hours(models.TextChoices):
    CUSHION = "cushion", "The tightest by supply cushion"
    LIST = "list", "The loaded list"


class Study(models.Model):
    """One calculation of the fleet's UCAP for an RA year, from the years before it."""

    year = year_field()
    method = models.CharField(max_length=8, choices=Method)
    hours = models.CharField(max_length=8, choices=Hours)
    history_from = models.DateField(null=True, blank=True, validators=[validate_year])
    best_three = models.BooleanField("best three years of four", default=False)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    requested_at = models.DateTimeField()
    job = models.OneToOneField(Job, models.PROTECT, related_name="study")
    finished_at = models.DateTimeField(null=True, blank=True)
    adopted_at = models.DateTimeField(null=True, blank=True)
    notes = models.JSONField(default=list, blank=True)
    values = models.JSONField(default=list, blank=True)
    local = models.JSONField(default=list, blank=True, help_text="Each TAC area's translation.")

    def __str__(self) -> str:
        return f"UCAP study {self.pk} for {self.year}"

    def get_absolute_url(self) -> str:
        return reverse("study-detail", args=[self.pk])

    @property
    def status(self) -> str:
        return "adopted" if self.adopted_at else self.job.status

    @property
    def is_pending(self) -> bool:
        return self.job.status in (JobStatus.QUEUED, JobStatus.RUNNING)


class Basis(models.TextChoices):
    OUTAGES = "outages", "Its outages"
    IMPORTS = "imports", "Its SC's imports"
    ELCC = "elcc", "ELCC"
    DISPATCH = "dispatch", "Its dispatches"
    NQC = "nqc", "As NQC (assumed)"


class SeasonRating(models.Model):
    """A resource's result for one season. Its MW are those of the month with the highest NQC."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="ratings")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    season = models.CharField(max_length=8, choices=[("peak", "Peak"), ("off_peak", "Off-peak")])
    basis = models.CharField(max_length=8, choices=Basis)
    factor_pct = models.DecimalField(max_digits=7, decimal_places=4, null=True)
    nqc_mw = MegawattField()
    ucap_mw = MegawattField()
    months = models.JSONField(help_text="Each has its month, nqc_mw and ucap_mw.")
    years = models.JSONField(help_text="Each has its season, hours, factor_pct and weight_pct.")
    costs = models.JSONField(help_text="The largest first. Each has its outage, label and mw.")

    def __str__(self) -> str:
        return f"{self.get_season_display()} UCAP of {self.resource} for {self.study.year}"

    def get_absolute_url(self) -> str:
        return reverse("seasonrating-detail", args=[self.pk])
