"""Resources, their versions and their exemptions."""

from collections.abc import Callable, Iterable
from copy import copy
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.urls import reverse

from outages.platform.accounts.models import Organisation, OrganisationKind, validate_code
from outages.platform.clock import date_text, market_date, wall_clock
from outages.platform.fields import (
    MegawattField,
    SignedMegawattField,
    validate_year,
)
from outages.platform.units import MAX_MW, mw_text
from outages.tariff import formats
from outages.tariff.steps import Steps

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
    DEMAND_RESPONSE = "demand_response", "Demand response"
    OTHER = "other"


class Zone(models.TextChoices):
    NORTH = "north", "North of Path 26"
    SOUTH = "south", "South of Path 26"


CHARGING_TECHNOLOGIES = (Technology.STORAGE, Technology.HYBRID)
"""Those whose PMin may be below 0."""


def _sc_field(related_name: str) -> "models.ForeignKey[Organisation, Organisation]":
    return models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name=related_name,
        verbose_name="SC",
        limit_choices_to={"kind": OrganisationKind.SC},
    )


def _pmin_constraint(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(pmin_mw__lte=F("pmax_mw")),
        name=name,
        violation_error_message="PMin cannot be above PMax.",
    )


class Traits(models.Model):
    """What a resource is from one date on. The first version also holds before its date."""

    effective_date = models.DateField(
        "in force from", null=True, blank=True, validators=[validate_year]
    )
    technology = models.CharField(max_length=32, choices=Technology)
    pmax_mw = MegawattField("PMax (MW)")
    pmin_mw = SignedMegawattField("PMin (MW)", default=0)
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
    supports_export = models.BooleanField("supports an export", default=False)
    contract_hours = models.CharField(
        max_length=200,
        blank=True,
        validators=[validate_contract_hours],
        help_text="Those of a subset-of-hours contract, as in Mon-Sat 7-22.",
    )
    regulation_only = models.BooleanField("regulation-only storage", default=False)
    distributed = models.BooleanField("distributed generation", default=False)
    pseudo_tie = models.BooleanField("pseudo-tie", default=False)
    zone = models.CharField(max_length=8, choices=Zone, blank=True)

    class Meta:
        abstract = True

    @property
    def is_external(self) -> bool:
        return bool(self.scheduling_point) or self.non_resource_specific

    @property
    def is_system_resource(self) -> bool:
        """An import that is no generating unit of CAISO's, as a pseudo-tie is."""
        return self.is_external and not self.pseudo_tie

    @property
    def best_category(self) -> int | None:
        """The highest flexible category that it can meet, if that is known (manual 10.3.5)."""
        return 3 if self.regulation_only else self.flexible_category

    @property
    def follows_commitments(self) -> bool:
        """An import with no PMax has, on each day, the MW that it is committed for."""
        return self.is_external and not self.pmax_mw


TRAITS = ("sc", *(each.name for each in Traits._meta.fields if each.name != "effective_date"))


class Resource(Traits):
    """A generating resource. Its row is also the lock for its outages and commitments.

    The row is its latest version, which may not be in force yet. Read it through `on`, `at` or
    `during`, which give the version of a day as a `Resource` too.
    """

    code = models.CharField("resource ID", max_length=64, unique=True, validators=[validate_code])
    name = models.CharField(max_length=200)
    sc = _sc_field("resources")
    has_earlier = models.BooleanField(default=False, help_text="Whether it has earlier versions.")

    is_latest = True

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                name="resource_code_unique_in_any_case",
                violation_error_message="A resource already has that ID.",
            ),
            _pmin_constraint("pmin_within_pmax"),
        ]

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **options: Any) -> None:
        if not self.is_latest:
            raise TypeError("Saving an earlier version would write it over the latest.")
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("resource-detail", args=[self.pk])

    def refresh_from_db(self, *args: Any, **options: Any) -> None:
        vars(self).pop("_versions", None)
        super().refresh_from_db(*args, **options)

    @property
    def versions(self) -> list["Resource"]:
        """Oldest first."""
        return self._versions if self.has_earlier else [self]

    @cached_property
    def _versions(self) -> list["Resource"]:
        found: list[Resource] = []
        for stored in self.earlier.all():
            version = copy(self)
            for name in ("sc_id", *TRAITS[1:], "effective_date"):
                setattr(version, name, getattr(stored, name))
            vars(version).update(is_latest=False, _versions=found)
            found.append(version)
        found.append(self)
        return found

    @property
    def sc_ids(self) -> set[int]:
        """Of every SC that has it, had it or will have it."""
        return {each.sc_id for each in self.versions}

    def is_ever(self, technology: str) -> bool:
        return any(each.technology == technology for each in self.versions)

    def on(self, day: date) -> "Resource":
        first, *later = self.versions
        begun = (each for each in reversed(later) if cast(date, each.effective_date) <= day)
        return next(begun, first)

    def at(self, instant: datetime) -> "Resource":
        return self.on(market_date(instant)) if self.has_earlier else self

    def during(
        self, start_at: datetime, end_at: datetime
    ) -> list[tuple[datetime, datetime, "Resource"]]:
        """Each version of a period, with the part of the period in which it holds."""
        changes = (wall_clock(cast(date, each.effective_date)) for each in self.versions[1:])
        times = [start_at, *(at for at in changes if start_at < at < end_at), end_at]
        return [(first, last, self.at(first)) for first, last in pairwise(times)]

    def curve(
        self, mw_of: Callable[["Resource"], Decimal], start_at: datetime, end_at: datetime
    ) -> Steps:
        """A figure of each version, such as its PMax, over a period."""
        if not self.has_earlier:
            return Steps.constant(mw_of(self), start_at, end_at)
        spans = ((first, last, mw_of(each)) for first, last, each in self.during(start_at, end_at))
        return Steps.total(spans, start_at, end_at)


class EarlierVersion(Traits):
    """A resource as it was until its next version."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="earlier")
    sc = _sc_field("+")

    class Meta:
        ordering = [F("effective_date").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(fields=["resource", "effective_date"], name="one_per_date"),
            _pmin_constraint("earlier_pmin_within_pmax"),
        ]

    def __str__(self) -> str:
        return f"{self.resource} from {self.effective_date or 'the start'}"


def most_mw(version: Resource) -> Decimal:
    """The most that it can sell or lose: its PMax, which an import with none does not limit."""
    return MAX_MW if version.follows_commitments else cast(Decimal, version.pmax_mw)


def with_versions(resources: Iterable[Resource]) -> list[Resource]:
    """Reads all their earlier versions in one query, or in none if they have none."""
    found = list(resources)
    models.prefetch_related_objects([each for each in found if each.has_earlier], "earlier")
    return found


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
        days = f"{date_text(self.start_date)} to {date_text(self.end_date)}"
        return f"{self.get_ground_display()}{extent}, {days}"

    def clean(self) -> None:
        if self.mw is not None and self.ground not in PARTIAL_GROUNDS:
            raise ValidationError({"mw": "This ground exempts the whole resource. Give no MW."})
        if self.mw == 0:
            raise ValidationError({"mw": "Give more than 0 MW, or none for the whole resource."})
