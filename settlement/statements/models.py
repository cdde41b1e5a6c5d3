from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.models import Organisation, User
from outages.platform.fields import DollarField, MegawattField
from outages.platform.jobs.models import Job, JobStatus
from outages.tariff.months import Month

GENERIC = "generic"


class Run(models.Model):
    """One calculation of one month. A finished run is never changed: a new one supersedes it."""

    month_date = models.DateField("month", help_text="The month's first day.")
    rules = models.CharField(max_length=16)
    is_forecast = models.BooleanField(help_text="The month was not over when the run was asked.")
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField()
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="run")
    finished_at = models.DateTimeField(null=True)
    windows = models.JSONField(default=list, help_text="Each assessed [start, end], in seconds.")
    values = models.JSONField(default=list, help_text="The market values used, as they stood.")
    notes = models.JSONField(default=list)

    class Meta:
        indexes = [models.Index(fields=["month_date"], name="run_by_month")]

    def __str__(self) -> str:
        return f"Run {self.pk} for {self.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("run-detail", args=[self.pk])

    @property
    def month(self) -> Month:
        return Month.of(self.month_date)

    @property
    def status(self) -> str:
        """A run made by a command has no job, and is stored only when it is done."""
        return self.job.status if self.job else JobStatus.DONE

    @property
    def is_pending(self) -> bool:
        return self.status in (JobStatus.QUEUED, JobStatus.RUNNING)

    @property
    def edition(self) -> str:
        return "forecast" if self.is_forecast else "draft"


class Pool(models.Model):
    """A run's money for one product, with its terms. Payments are negative."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="pools")
    product = models.CharField(max_length=16)
    opened_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    opening_usd = DollarField()
    charges_usd = DollarField()
    payments_usd = DollarField()
    closing_usd = DollarField()
    price_usd = models.DecimalField(max_digits=15, decimal_places=6)
    rate_usd = models.DecimalField(max_digits=15, decimal_places=4)
    is_capped = models.BooleanField()
    lower_bound_pct = models.DecimalField(max_digits=10, decimal_places=6)
    upper_bound_pct = models.DecimalField(max_digits=10, decimal_places=6)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "product"], name="one_pool_per_product"),
            models.CheckConstraint(
                condition=Q(closing_usd=F("opening_usd") + F("charges_usd") + F("payments_usd"))
                & Q(closing_usd__gte=0),
                name="pool_balances",
            ),
        ]

    def __str__(self) -> str:
        return f"The {self.product} pool of run {self.run_id}"


class Line(models.Model):
    """A resource's result. The MW and percent are rounded for show; `days` is exact."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="lines", db_index=False)
    pool = models.ForeignKey(Pool, models.PROTECT, related_name="lines")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="lines")
    sc = models.ForeignKey(Organisation, models.PROTECT, related_name="lines")
    product = models.CharField(max_length=16)
    obligation_mw = MegawattField()
    availability_pct = models.DecimalField(max_digits=7, decimal_places=4)
    eligible_mw = MegawattField()
    charge_usd = DollarField()
    payment_usd = DollarField()
    days = models.JSONField(help_text="[owed, met] in watt-seconds, for each of the run's windows.")
    notes = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "resource", "product"], name="one_line_each"),
            models.CheckConstraint(
                condition=Q(charge_usd__gte=0, payment_usd__lte=0), name="line_signs"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.resource} in {self.run.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("line-detail", args=[self.pk])

    @property
    def net_usd(self) -> Decimal:
        net: Decimal = self.charge_usd + self.payment_usd
        return net
