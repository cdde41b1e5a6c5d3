from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.urls import reverse

from outages.platform.accounts.models import Organisation, OrganisationKind, validate_code
from outages.platform.fields import DollarField, InstantField, MegawattField, validate_year
from outages.platform.units import mw_text
from outages.tariff import formats
from outages.tariff.steps import Span

MAX_STARTUP_MINUTES = 100_000


def validate_contract_hours(text: str) -> None:
    try:
        formats.weekly_hours(text)
    except ValueError as fault:
        raise ValidationError(str(fault), code="invalid") from None


class Technology(models.TextChoices):
    GAS = "gas"
    HYDRO = "hydro"
    STORAGE = "storage"
    SOLAR = "solar"
    WIND = "wind"
    CHP = "chp", "CHP"
    GEOTHERMAL = "geothermal"
    BIOMASS = "biomass"
    NUCLEAR = "nuclear"
    HYBRID = "hybrid"
    PUMPING_LOAD = "pumping_load", "Pumping load"
    OTHER = "other"


class Resource(models.Model):
    """A generating resource. Its row is also the lock for its outages and commitments."""

    code = models.CharField("resource ID", max_length=64, unique=True, validators=[validate_code])
    name = models.CharField(max_length=200)
    sc = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="resources",
        verbose_name="SC",
        limit_choices_to={"kind": OrganisationKind.SC},
    )
    technology = models.CharField(max_length=32, choices=Technology)
    pmax_mw = MegawattField("PMax (MW)")
    pmin_mw = MegawattField("PMin (MW)", default=0)
    startup_minutes = models.PositiveIntegerField(
        "start-up time (minutes)", default=0, validators=[MaxValueValidator(MAX_STARTUP_MINUTES)]
    )
    local_area = models.CharField(max_length=64, blank=True)
    bus = models.CharField(max_length=64, blank=True)
    non_resource_specific = models.BooleanField("non-resource-specific import", default=False)
    scheduling_point = models.CharField(
        max_length=64, blank=True, help_text="Set only for a resource outside CAISO."
    )
    ramp_mw_per_minute = MegawattField("ramp rate (MW a minute)", null=True, blank=True)
    storage_mwh = MegawattField("storage (MWh)", null=True, blank=True)
    flexible_category = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3)],
        help_text="The highest whose must-offer obligation it can meet. 1 is the highest.",
    )
    use_limited = models.BooleanField("use-limited", default=False)
    rated_by_output = models.BooleanField("rated by historical output", default=False)
    contract_hours = models.CharField(
        max_length=200,
        blank=True,
        validators=[validate_contract_hours],
        help_text="Those of a subset-of-hours contract, as in Mon-Sat 7-22.",
    )

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                name="resource_code_unique_in_any_case",
                violation_error_message="A resource already has that ID.",
            ),
            models.CheckConstraint(
                condition=Q(pmin_mw__gte=0, pmin_mw__lte=F("pmax_mw")),
                name="pmin_within_pmax",
                violation_error_message="PMin cannot be above PMax.",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("resource-detail", args=[self.pk])

    @property
    def is_external(self) -> bool:
        return bool(self.scheduling_point) or self.non_resource_specific


class Ground(models.TextChoices):
    ACQUIRED = "acquired", "Acquired Resource"
    LOAD_FOLLOWING_MSS = "load_following_mss", "Load-following MSS"
    QF = "qf", "QF contract"
    RMR = "rmr", "RMR unit"
    UNSPECIFIED_ENERGY = "unspecified_energy", "Energy from unspecified internal resources"
    FLEXIBLE_MSS = "flexible_mss", "Load-following MSS, flexible capacity"
    COMBINATION = "use_limited_combination", "Use-limited combination, flexible capacity"
    SCP_CONTRACT = "scp_contract", "Exempt contract (SCP)"
    DEMAND_RESPONSE = "demand_response", "Demand response (SCP)"
    MODIFIED_RESERVE_SHARING = "modified_reserve_sharing", "Modified Reserve Sharing LSE (SCP)"


PARTIAL_GROUNDS = (
    Ground.LOAD_FOLLOWING_MSS,
    Ground.FLEXIBLE_MSS,
    Ground.COMBINATION,
    Ground.SCP_CONTRACT,
)
"""Those that exempt only the MW concerned. The others are for the whole resource."""


class Exemption(models.Model):
    """An approved exemption of 40.9.2 that does not follow from technology or size."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="exemptions")
    ground = models.CharField(max_length=32, choices=Ground)
    start_date = models.DateField("first day", validators=[validate_year])
    end_date = models.DateField("last day", validators=[validate_year])
    mw = MegawattField("MW", null=True, blank=True, help_text="With none, the whole resource.")

    class Meta:
        ordering = ["start_date", "id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(end_date__gte=F("start_date")),
                name="exemption_dates_in_order",
                violation_error_message="The last day cannot be before the first.",
            )
        ]

    def __str__(self) -> str:
        extent = "" if self.mw is None else f", {mw_text(self.mw)}"
        return f"{self.get_ground_display()}{extent}, {self.start_date} to {self.end_date}"

    def clean(self) -> None:
        if self.mw is not None and self.ground not in PARTIAL_GROUNDS:
            raise ValidationError({"mw": "This ground exempts the whole resource. Give no MW."})
        if self.mw == 0:
            raise ValidationError({"mw": "Give more than 0 MW, or none for the whole resource."})


class SupplyPlan(models.Model):
    """The RA that a resource has sold to one LSE. Both dates are included."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="supply_plans")
    lse = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="supply_plans")
    start_date = models.DateField()
    end_date = models.DateField()
    system_mw = MegawattField()
    local_mw = MegawattField()
    flexible_mw = MegawattField(default=0)
    flexible_category = models.PositiveSmallIntegerField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(end_date__gte=F("start_date")), name="plan_dates_in_order"
            )
        ]

    def __str__(self) -> str:
        return f"{self.start_date} to {self.end_date} for {self.lse or 'no named LSE'}"


class Product(models.TextChoices):
    SYSTEM = "system"
    LOCAL = "local"
    FLEXIBLE = "flexible"
    RMR = "rmr", "RMR"  # Not RA: it takes up MW, and RAAIM does not assess it.


GENERIC = (Product.SYSTEM, Product.LOCAL)


class Source(models.TextChoices):
    PLAN = "plan"
    SUBSTITUTION = "substitution"
    REPLACEMENT = "replacement"
    BACKSTOP = "backstop"
    RMR = "rmr", "RMR"


class Commitment(models.Model):
    """A row of the capacity ledger: MW that a resource owes over a period.

    A move is one row, naming the resource that it `relieves`. Its two sides cannot disagree.
    """

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="commitments")
    product = models.CharField(max_length=16, choices=Product)
    flexible_category = models.PositiveSmallIntegerField(null=True)
    mw = MegawattField()
    start_at = InstantField()
    end_at = InstantField()
    source = models.CharField(max_length=16, choices=Source)
    source_id = models.BigIntegerField()
    relieves = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="reliefs")
    price_usd = DollarField(null=True, help_text="Of backstop MW, for each MW-month.")
    outage_id = models.BigIntegerField(null=True, help_text="The outage that a move covers.")

    class Meta:
        indexes = [
            models.Index(fields=["source", "source_id"], name="commitment_by_source"),
            models.Index(fields=["outage_id"], name="commitment_by_outage"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(mw__gt=0, end_at__gt=F("start_at")), name="commitment_has_size"
            )
        ]

    def __str__(self) -> str:
        return f"{self.source} {self.source_id}"

    @property
    def span(self) -> Span:
        return self.start_at, self.end_at, self.mw
