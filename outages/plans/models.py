from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from outages.fleet.models import Resource
from outages.plans.periods import Period
from outages.platform.accounts.models import OrganisationKind, validate_code
from outages.platform.clock import date_text, wall_clock
from outages.platform.fields import MegawattField
from outages.platform.files.models import Load
from outages.registers.models import (
    DatedRow,
    MonthlyRow,
    Row,
    organisation_field,
    require,
    year_field,
)
from outages.requests.models import Request
from outages.tariff.months import Month

PLANS_LOCK = "plans"
LSE, SC = OrganisationKind.LSE, OrganisationKind.SC


class Representation(Row):
    """The SC that files an LSE's plans, gets its notices and pays its backstop costs."""

    lse = organisation_field(LSE, related_name="representation")
    sc = organisation_field(SC)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lse"], name="one_sc_per_lse")]

    def __str__(self) -> str:
        return f"SC of {self.lse}"


class Jurisdiction(Row):
    """The regulator that reads an LSE's plans and is told of its deficiencies (40.7)."""

    lse = organisation_field(LSE, related_name="jurisdiction")
    regulator = organisation_field(OrganisationKind.REGULATOR, verbose_name="regulator")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lse"], name="one_regulator_per_lse")]

    def __str__(self) -> str:
        return f"Regulator of {self.lse}"


class Mss(DatedRow):
    """What an LSE that is a Metered Subsystem has elected. Of two rows, the later start holds."""

    lse = organisation_field(LSE)
    load_following = models.BooleanField("follows its load")
    net_settlement = models.BooleanField("settles net")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lse", "start_date"], name="one_election")]

    def __str__(self) -> str:
        return f"MSS elections of {self.lse} from {date_text(self.start_date)}"


class MssResource(DatedRow):
    """A resource in an MSS's portfolio. Of two rows, the later start holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    lse = organisation_field(LSE)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "start_date"], name="one_mss_per_start")
        ]

    def __str__(self) -> str:
        return f"{self.resource} in {self.lse} from {date_text(self.start_date)}"


class PathAllocation(MonthlyRow):
    """The most RA that an LSE may count across Path 26 in each direction."""

    lse = organisation_field(LSE)
    southward_mw = MegawattField("north to south (MW)")
    northward_mw = MegawattField("south to north (MW)")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lse", "month_date"], name="one_path_26")]

    def __str__(self) -> str:
        return f"Path 26 allocation of {self.lse} for {self.month.label}"


class LocalArea(Row):
    year = year_field()
    local_area = models.CharField(max_length=64)
    tac_area = models.CharField("TAC area", max_length=32, validators=[validate_code])
    requirement_mw = MegawattField(
        "requirement (MW)", default=0, help_text="In NQC. Only UCAP studies and showings read it."
    )

    class Meta:
        constraints = [models.UniqueConstraint(Lower("local_area"), "year", name="one_local_area")]

    def __str__(self) -> str:
        return f"{self.local_area} in {self.year}"


class AreaRequirement(MonthlyRow):
    """An LSE's figures in one Transmission Access Charge area."""

    lse = organisation_field(LSE)
    tac_area = models.CharField("TAC area", max_length=32, validators=[validate_code])
    peak_demand_mw = MegawattField("forecast peak (MW)")
    local_mw = MegawattField("local share (MW)", default=0)
    actual_peak_mw = MegawattField(
        "actual peak (MW)",
        null=True,
        blank=True,
        help_text="Its load at the area's peak. It shares out the cost of a Significant Event.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(Lower("tac_area"), "lse", "month_date", name="one_per_tac_area")
        ]

    def __str__(self) -> str:
        return f"Figures of {self.lse} in {self.tac_area} for {self.month.label}"


class FlexibleRequirement(MonthlyRow):
    lse = organisation_field(LSE)
    mw = MegawattField("requirement (MW)")
    category_1_minimum_mw = MegawattField("least in category 1 (MW)", default=0)
    category_3_maximum_mw = MegawattField("most in category 3 (MW)", null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lse", "month_date"], name="one_flexible")]

    def __str__(self) -> str:
        return f"Flexible requirement of {self.lse} for {self.month.label}"

    def clean(self) -> None:
        holds = self.category_1_minimum_mw <= self.mw
        require(holds, "category_1_minimum_mw", "It cannot be above the requirement.")


class Periodic(models.Model):
    first_date = models.DateField()
    is_yearly = models.BooleanField()

    class Meta:
        abstract = True

    @property
    def period(self) -> Period:
        return Period(self.first_date, self.is_yearly)


class PlanKind(models.TextChoices):
    SUPPLY = "supply", "Supply plan"
    RA = "ra", "RA plan"


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    ACCEPTED = "accepted"
    REPLACED = "replaced"
    DENIED = "denied"
    WITHDRAWN = "withdrawn"


class Plan(Request, Periodic):
    """All that an SC sells in a period, or all that an LSE relies on. A revision is a new one."""

    kind = models.CharField(max_length=8, choices=PlanKind)
    party = organisation_field(SC, verbose_name="SC or LSE", limit_choices_to={})
    version = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=16, choices=Status)
    good_cause = models.TextField(blank=True)
    load = models.ForeignKey(Load, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["party", "first_date", "is_yearly", "status"],
                condition=Q(status__in=["accepted", "submitted"]),
                name="one_live_plan",
            )
        ]

    def __str__(self) -> str:
        name = f"{self.get_kind_display()} of {self.party} for {self.period.label}"
        return f"{name} (version {self.version})"

    def get_absolute_url(self) -> str:
        return reverse("plan-detail", args=[self.pk])


class PlanRow(models.Model):
    """Both dates are included."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="rows")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    lse = organisation_field(LSE, null=True)
    start_date = models.DateField()
    end_date = models.DateField()
    system_mw = MegawattField(default=0)
    local_mw = MegawattField(default=0)
    flexible_mw = MegawattField(default=0)
    flexible_category = models.PositiveSmallIntegerField(null=True)

    def __str__(self) -> str:
        return f"{self.resource} from {self.start_date} to {self.end_date}"

    @property
    def units(self) -> list[Resource]:
        """Each version that its resource has on its days."""
        span = wall_clock(self.start_date), wall_clock(self.end_date, 24)
        return [version for _, _, version in self.resource.during(*span)]


class Showing(Periodic):
    """The evaluation of one period's plans."""

    closed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["first_date", "is_yearly"], name="one_showing")
        ]

    def __str__(self) -> str:
        return f"The showing for {self.period.label}"


class Shortfall(models.TextChoices):
    SYSTEM = "system"
    LOCAL = "local"
    FLEXIBLE = "flexible"
    REPLACEMENT = "replacement", "Outage replacement"
    MISMATCH = "mismatch"


class Cure(models.TextChoices):
    OPEN = "open"
    CURED = "cured"
    UNCURED = "uncured"
    EXCUSED = "excused"
    SETTLED = "settled", "Settled by the supply plan"


class Deficiency(models.Model):
    showing = models.ForeignKey(Showing, models.PROTECT, related_name="deficiencies")
    month_date = models.DateField("month")
    lse = organisation_field(LSE)
    kind = models.CharField(max_length=16, choices=Shortfall)
    tac_area = models.CharField("TAC area", max_length=32, blank=True)
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, blank=True, related_name="+")
    mw = MegawattField(help_text="On its worst day, when it was last found.")
    explanation = models.TextField()
    status = models.CharField(max_length=16, choices=Cure)
    noticed_at = models.DateTimeField()

    def __str__(self) -> str:
        noun = self.get_kind_display()
        noun += "" if self.resource_id else " deficiency"
        return f"{noun} of {self.lse} in {self.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("deficiency-detail", args=[self.pk])

    @property
    def month(self) -> Month:
        return Month.of(self.month_date)


class Credit(models.Model):
    """Backstop MW that count towards an LSE's requirement, because it pays for them."""

    lse = organisation_field(LSE)
    product = models.CharField(max_length=16)
    tac_area = models.CharField(max_length=32, blank=True)
    mw = MegawattField()
    start_date = models.DateField()
    end_date = models.DateField()
    source_id = models.BigIntegerField(db_index=True)

    def __str__(self) -> str:
        return f"Credit of {self.lse} from designation {self.source_id}"
