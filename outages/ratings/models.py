from datetime import datetime

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from outages.fleet.models import Resource
from outages.platform.accounts.models import OrganisationKind, validate_code
from outages.platform.clock import DAY, SECOND, date_text, time_text, wall_clock
from outages.platform.fields import InstantField, MegawattField, validate_year
from outages.registers.models import MonthlyRow, Row, organisation_field, require, year_field
from outages.tariff.parameters import values_on
from outages.tariff.steps import Span


class MonthlyFigure(MonthlyRow):
    mw = MegawattField("MW")

    class Meta:
        abstract = True

    @property
    def span(self) -> Span:
        return self.month.start_at, self.month.end_at, self.mw


class Nqc(MonthlyFigure):
    """Net Qualifying Capacity: the MW that a resource can deliver, and so may sell."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "month_date"], name="one_nqc")]

    def __str__(self) -> str:
        return f"NQC of {self.resource} for {self.month.label}"


class UnregisteredNqc(models.Model):
    """What an NQC list gave for a resource that is not registered. Only an estimate uses it."""

    code = models.CharField(max_length=64)
    name = models.CharField(max_length=200, blank=True)
    local_area = models.CharField(max_length=64, blank=True)
    month_date = models.DateField()
    mw = MegawattField("MW")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["code", "month_date"], name="one_unregistered_nqc")
        ]

    def __str__(self) -> str:
        return f"NQC of {self.code} for {self.month_date:%B %Y}"


class Efc(MonthlyFigure):
    """Effective Flexible Capacity as given. Without one, `flexible.compute_efc` applies."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "month_date"], name="one_efc")]

    def __str__(self) -> str:
        return f"EFC of {self.resource} for {self.month.label}"


class Ucap(MonthlyFigure):
    """Unforced capacity, of the 2020 proposal: NQC less what forced outages tend to take."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "month_date"], name="one_ucap")]

    def __str__(self) -> str:
        return f"UCAP of {self.resource} for {self.month.label}"


class ImportAllocation(MonthlyFigure):
    """What one SC's external resources at a scheduling point may commit between them."""

    sc = organisation_field(OrganisationKind.SC)
    scheduling_point = models.CharField(max_length=64, validators=[validate_code])

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("scheduling_point"), "sc", "month_date", name="one_import_allocation"
            )
        ]

    def __str__(self) -> str:
        return f"Import allocation of {self.sc} at {self.scheduling_point} for {self.month.label}"


class Transmission(models.TextChoices):
    FIRM = "firm", "Firm (7-F)"
    MONTHLY = "monthly_non_firm", "Monthly non-firm (5-NM)"
    LOWER = "other_non_firm", "Other non-firm"


class ImportContract(Row):
    class SourceKind(models.TextChoices):
        UNIT = "unit", "One unit"
        AGGREGATE = "aggregate", "Several units, or the system, of one balancing area"
        UNSPECIFIED = "unspecified", "Unspecified, or across balancing areas"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    year = year_field()
    source = models.CharField(max_length=200, blank=True, help_text="Its name.")
    source_kind = models.CharField("kind of source", max_length=16, choices=SourceKind)
    schedule = models.CharField("WSPP schedule", max_length=1, choices=[(s, s) for s in "ABC"])
    last_leg = models.CharField("last leg to CAISO", max_length=16, choices=Transmission)
    other_legs = models.CharField("weakest other leg", max_length=16, choices=Transmission)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "year"], name="one_contract")]

    def __str__(self) -> str:
        return f"Import contract of {self.resource} for {self.year}"


class ImportTag(Row):
    """When an RA import's e-tag for a trade day was made."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    trade_date = models.DateField(validators=[validate_year])
    tagged_at = InstantField("tagged")
    firm = models.BooleanField("firm on every leg")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "trade_date"], name="one_tag")]

    def __str__(self) -> str:
        return f"Tag of {self.resource} for {date_text(self.trade_date)}"

    def clean(self) -> None:
        is_import = self.resource.on(self.trade_date).is_external
        require(is_import, "resource", f"{self.resource} is not an import on that day.")

    @property
    def closes_at(self) -> datetime:
        """Firm: the day-ahead market's hour. Non-firm: the end of the monthly plans' due date."""
        values = values_on(first_date := self.trade_date.replace(day=1))
        if self.firm:
            return wall_clock(self.trade_date - DAY, values.whole("firm_tag_hour"))
        return wall_clock(first_date - values.whole("showing_days") * DAY, 24)

    @property
    def timing(self) -> str:
        verdict = "In time" if self.tagged_at < self.closes_at else "Late"
        return f"{verdict}: due by {time_text(self.closes_at - SECOND)}"


class RmrCommitment(Row):
    """MW under a Reliability Must-Run contract. Both dates are included."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    mw = MegawattField("MW")
    start_date = models.DateField("first day", validators=[validate_year])
    end_date = models.DateField("last day", validators=[validate_year])

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "start_date"], name="one_rmr_per_start"),
            models.CheckConstraint(
                condition=Q(end_date__gte=F("start_date")),
                name="rmr_dates_in_order",
                violation_error_message="The last day cannot be before the first.",
            ),
        ]

    def __str__(self) -> str:
        return f"RMR commitment of {self.resource} from {date_text(self.start_date)}"

    def clean(self) -> None:
        require(self.end_date >= self.start_date, "end_date", "It is before the start date.")
