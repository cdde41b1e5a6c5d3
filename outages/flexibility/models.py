from datetime import date, datetime

from django.db import models
from django.db.models.functions import Lower

from outages.platform.accounts.models import OrganisationKind
from outages.platform.clock import wall_clock
from outages.platform.fields import InstantField, MegawattField, SignedMegawattField, validate_year
from outages.registers.models import Row, organisation_field, require, year_field

YEARS_AHEAD = 5


def submissions_close_at(year: int) -> datetime:
    """The end of 15 January (40.10.1.2(a))."""
    return wall_clock(date(year, 1, 15), 24)


class Source(models.TextChoices):
    WIND = "wind"
    SOLAR_PV = "solar_pv", "Solar PV"
    SOLAR_THERMAL = "solar_thermal", "Solar thermal"
    BEHIND_THE_METER = "behind_the_meter", "Behind-the-meter solar"


class Stage(models.TextChoices):
    IN_SERVICE = "in_service", "In service"
    IN_DEVELOPMENT = "in_development", "In development"


class VariableResource(Row):
    """One line of an LSE's yearly submission, which covers that year and the five after it."""

    lse = organisation_field(OrganisationKind.LSE)
    year = year_field()
    name = models.CharField(max_length=64, help_text="Its resource ID, if it has one.")
    technology = models.CharField(max_length=16, choices=Source)
    status = models.CharField(max_length=16, choices=Stage)
    installed_mw = MegawattField("installed (MW)")
    contracted_mw = MegawattField("owned or contracted (MW)")
    online_date = models.DateField(
        "online from",
        null=True,
        blank=True,
        validators=[validate_year],
        help_text="Needed for one in development.",
    )
    end_date = models.DateField("contract ends", null=True, blank=True, validators=[validate_year])
    area = models.CharField("renewable energy area", max_length=64, blank=True)
    balanced_by = models.CharField(
        max_length=200, blank=True, help_text="Another balancing authority, if one firms it."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(Lower("name"), "lse", "year", name="one_variable_resource")
        ]

    def __str__(self) -> str:
        return f"{self.name} in the {self.year} submission of {self.lse}"

    def clean(self) -> None:
        is_within = self.contracted_mw <= self.installed_mw
        require(is_within, "contracted_mw", "It cannot be above the installed MW.")
        is_dated = bool(self.online_date) or self.status != Stage.IN_DEVELOPMENT
        require(is_dated, "online_date", "Give its expected date of commercial operation.")
        in_order = (self.online_date or date.min) <= (self.end_date or date.max)
        require(in_order, "end_date", "It is before the resource is online.")

    def serves(self, first_date: date, last_date: date) -> bool:
        """On any of those days."""
        is_online = (self.online_date or date.min) <= last_date
        return is_online and first_date <= (self.end_date or date.max)


class SystemReading(models.Model):
    """At one time. Wind or solar that was not loaded is null."""

    start_at = InstantField(unique=True)
    load_mw = MegawattField()
    wind_mw = SignedMegawattField(null=True)
    solar_mw = SignedMegawattField(null=True)

    def __str__(self) -> str:
        return f"The system at {self.start_at}"


class LseReading(models.Model):
    lse = organisation_field(OrganisationKind.LSE, db_index=False)
    start_at = InstantField()
    load_mw = SignedMegawattField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["start_at", "lse"], name="one_lse_reading")]

    def __str__(self) -> str:
        return f"{self.lse} at {self.start_at}"
