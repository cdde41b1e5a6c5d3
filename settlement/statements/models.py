from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.models import Organisation, User
from outages.platform.clock import last_date
from outages.platform.fields import DollarField, MegawattField
from outages.platform.jobs.models import Job, JobStatus
from outages.tariff.formats import RULE_SET_TITLES
from outages.tariff.months import Month
from settlement import scp
from settlement.availability.basis import FIRST_METHOD, METHOD
from settlement.backstop.models import Designation
from substitution.models import Market

GENERIC = "generic"
STATEMENTS_LOCK = "statements"
CHARGE_CODE, PAYMENT_CODE, YEAR_END_CODE = 8830, 8831, 8835


def rules_label(name: str) -> str:
    """Follows "under"."""
    return f"the {RULE_SET_TITLES.get(name, name)}"


def _mwh_field(**options: Any) -> "models.DecimalField[Any, Any]":
    return models.DecimalField(max_digits=14, decimal_places=4, **options)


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
    standard_pct = models.DecimalField(
        max_digits=9, decimal_places=6, null=True, help_text="For scp, if one was given."
    )
    basis = models.JSONField(
        default=dict, help_text="The workdays, standards, LSEs' shares and designations used."
    )
    revises = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="The statement before it."
    )
    is_automatic = models.BooleanField(default=False, help_text="A forecast that a task made.")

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
    def rules_label(self) -> str:
        return rules_label(self.rules)

    @property
    def is_pending(self) -> bool:
        return self.status in (JobStatus.QUEUED, JobStatus.RUNNING)

    @property
    def edition(self) -> str:
        return "forecast" if self.is_forecast else "issued" if self.is_issued else "draft"

    @property
    def is_issued(self) -> bool:
        return hasattr(self, "statement")

    @property
    def is_stale(self) -> bool:
        return hasattr(self, "freshness") and self.freshness.is_stale

    @property
    def keeps_inputs(self) -> bool:
        return bool(self.basis)

    @property
    def method(self) -> int:
        """Of the calculation that made it, by which it is recomputed and explained."""
        return int(self.basis.get("method", FIRST_METHOD if self.finished_at else METHOD))

    @property
    def has_earlier_method(self) -> bool:
        return self.method < METHOD

    @property
    def pays_lses(self) -> bool:
        return self.rules != scp.NAME and self.month.number == 12

    @property
    def rolls_over(self) -> bool:
        return self.rules != scp.NAME and not self.pays_lses

    @property
    def leftover_text(self) -> str:
        """Where what its pools leave goes."""
        return "Rolls over" if self.rolls_over else "To LSEs" if self.pays_lses else "To neutrality"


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
    is_advisory = models.BooleanField(default=False, help_text="Shown, and not invoiced.")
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
    """A resource's result. Its MW, percent and days are rounded for show. Its money is exact."""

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
    working = models.JSONField(
        default=dict, help_text="What else explains it. Its `days`, if any, replace those windows."
    )
    margin_mwh = _mwh_field(null=True, help_text="What more it could lose with no charge.")
    notes = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "resource", "product"], name="one_line_each"),
            models.CheckConstraint(
                condition=Q(charge_usd__gte=0, payment_usd__lte=0), name="line_signs"
            ),
        ]

    def __str__(self) -> str:
        product = ", flexible," if self.product == "flexible" else ""
        return f"{self.resource}{product} in {self.run.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("line-detail", args=[self.pk])

    @property
    def net_usd(self) -> Decimal:
        net: Decimal = self.charge_usd + self.payment_usd
        return net

    @property
    def charge_code(self) -> int | None:
        if self.run.rules == scp.NAME or not self.net_usd:
            return None
        return CHARGE_CODE if self.charge_usd else PAYMENT_CODE


class Part(models.Model):
    """A row of a run that concerns one resource, and stays with its SC of the time."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="%(class)ss")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    sc = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} of {self.resource} in run {self.run_id}".capitalize()


class Sheet(Part):
    """The resource's inputs, as the run read them."""

    content = models.BinaryField(help_text="As settlement.availability.units.Unit encodes it.")


class MissedOffer(Part):
    """Its must-offer hours missed in one market, and the bids that 40.6.8 generates for them."""

    market = models.CharField(max_length=2, choices=Market)
    hours = models.PositiveSmallIntegerField()
    unoffered_mwh = _mwh_field()
    uneconomic_mwh = _mwh_field(help_text="Flexible MW with no economic bid.")
    generated_mwh = _mwh_field()
    ancillary_mwh = _mwh_field(null=True, help_text="Summed over services. Null if not assessed.")
    ruc_mwh = _mwh_field(null=True, help_text="Not offered in RUC. Null if not assessed.")

    def get_absolute_url(self) -> str:
        return reverse("missedoffer-detail", args=[self.pk])


def _lse_sc_field() -> "models.ForeignKey[Any, Any]":
    """An LSE may have no SC, and then only staff see its row."""
    return models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")


class BackstopLine(Part):
    """A designation's payment for the month or, if it has an LSE, that LSE's charge for it."""

    sc = _lse_sc_field()
    designation = models.ForeignKey(Designation, models.PROTECT, related_name="+")
    lse = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    mw = MegawattField()
    days = models.PositiveSmallIntegerField()
    net_usd = DollarField()
    working = models.JSONField()

    def __str__(self) -> str:
        return f"the {self.item[0].lower()}{self.item[1:]} in {self.run.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("backstopline-detail", args=[self.pk])

    @property
    def item(self) -> str:
        party = f"charge to {self.lse}" if self.lse_id else "payment"
        return f"Backstop {party} for {self.resource}"


class OtherKind(models.TextChoices):
    NEUTRALITY = "neutrality", "Neutrality credit"
    RECOVERY = "bid_cost_recovery", "Bid cost recovery"


class OtherLine(models.Model):
    """A payment that is no resource's. A recalculation keeps, at 0, one that it drops."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="otherlines")
    kind = models.CharField(max_length=24, choices=OtherKind)
    sc = _lse_sc_field()
    lse = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    pool = models.CharField(max_length=16, blank=True, help_text="Whose remainder it shares.")
    net_usd = DollarField()
    working = models.JSONField()
    change_usd = DollarField(default=0, help_text="From the statement that its run revises.")
    cause = models.TextField(blank=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(net_usd__lte=0), name="other_is_paid")]

    def __str__(self) -> str:
        return f"the {self.item[0].lower()}{self.item[1:]} in {self.run.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("otherline-detail", args=[self.pk])

    @property
    def item(self) -> str:
        source = f"of {self.lse}" if self.lse_id else f"from the {self.pool} pool"
        return f"{self.get_kind_display()} {source}"

    @property
    def key(self) -> tuple[str, int | None, int | None, str]:
        """What makes it the same line on another run."""
        return self.kind, self.sc_id, self.lse_id, self.pool


class Difference(Part):
    """A line that a recalculation changes, adds or drops."""

    sc = _lse_sc_field()
    product = models.CharField(max_length=16)
    backstop_before = models.ForeignKey(BackstopLine, models.PROTECT, null=True, related_name="+")
    backstop_after = models.ForeignKey(BackstopLine, models.PROTECT, null=True, related_name="+")
    before = models.ForeignKey(Line, models.PROTECT, null=True, related_name="+")
    after = models.ForeignKey(Line, models.PROTECT, null=True, related_name="+")
    change_usd = DollarField()
    is_indirect = models.BooleanField(help_text="Only its payment changed, through the pool.")
    causes = models.JSONField()

    def get_absolute_url(self) -> str:
        line = self.after or self.before or self.backstop_after or self.backstop_before
        assert line
        return line.get_absolute_url()

    @property
    def before_usd(self) -> Decimal | None:
        return line.net_usd if (line := self.before or self.backstop_before) else None

    @property
    def after_usd(self) -> Decimal | None:
        return line.net_usd if (line := self.after or self.backstop_after) else None

    @property
    def cause(self) -> str:
        return " ".join(each["text"] for each in self.causes)


class Allocation(models.Model):
    """An LSE's share of what December leaves in a pool. It is a payment, so negative."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="allocations")
    pool = models.ForeignKey(Pool, models.PROTECT, related_name="allocations")
    lse = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    share_pct = models.DecimalField(max_digits=7, decimal_places=4)
    amount_usd = DollarField()

    charge_code = YEAR_END_CODE

    def __str__(self) -> str:
        return f"Share of {self.lse} in run {self.run_id}"


class Statement(models.Model):
    """Issues a run. Triggers then refuse any change to it, to the run and to the run's rows."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="statement")
    month_date = models.DateField("month")
    version = models.PositiveSmallIntegerField()
    issued_at = models.DateTimeField()
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    disputes_close_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["month_date", "version"], name="one_statement_version")
        ]

    def __str__(self) -> str:
        return f"{Month.of(self.month_date).label} (version {self.version})"

    @property
    def last_dispute_date(self) -> date:
        return last_date(self.disputes_close_at)


class PendingSeal(models.Model):
    """The digest that an upgrade took of an earlier statement, until it is in the trail."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Pending seal of run {self.run_id}"


class Freshness(models.Model):
    """Whether a run still agrees with the records. It changes, so it stands apart from the run."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="freshness")
    checked_entry = models.BigIntegerField(help_text="The last audit entry that it has taken in.")
    checked_at = models.DateTimeField()
    reasons = models.JSONField(default=list)
    is_inherited = models.BooleanField(default=False, help_text="An earlier month must go first.")

    def __str__(self) -> str:
        return f"Freshness of run {self.run_id}"

    @property
    def is_stale(self) -> bool:
        return bool(self.reasons)
