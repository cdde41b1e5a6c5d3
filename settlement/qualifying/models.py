from decimal import Decimal

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Lower

from outages.fleet.models import MAX_STARTUP_MINUTES, Resource, Technology
from outages.platform.clock import MARKET_ZONE, market_date
from outages.platform.fields import InstantField, MegawattField
from outages.platform.units import mw_text
from outages.ratings.models import MonthlyFigure
from outages.registers.models import Row, require
from outages.tariff.calendar import is_workday
from outages.tariff.parameters import values_on

_COMBINED_BELOW_MW = Decimal("0.5")


def _require_demand_response(version: Resource) -> None:
    holds = version.technology == Technology.DEMAND_RESPONSE
    require(holds, "resource", f"{version} is not demand response then.")


class CertifiedCapacity(MonthlyFigure):
    """What its provider certifies of demand response, for a month with no history."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "month_date"], name="one_certified_mw")
        ]

    def __str__(self) -> str:
        return f"Certified MW of {self.resource} for {self.month.label}"

    def clean(self) -> None:
        _require_demand_response(self.resource.on(self.month_date))


class ResponseTest(Row):
    """The load that demand response shed when CAISO tested it (40.10.4.1(c))."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    tested_at = InstantField("tested")
    mw = MegawattField("reduction (MW)")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "tested_at"], name="one_test")]

    def __str__(self) -> str:
        return f"Test {self.pk} of {self.resource}"

    def clean(self) -> None:
        _require_demand_response(version := self.resource.at(self.tested_at))
        values, category = values_on(day := market_date(self.tested_at)), version.best_category or 1
        if (name := f"flexible_hours_{category}") not in values.in_force:
            return
        first, last = values.hours(name)
        on_workdays = str(category) in values.codes("flexible_workday_categories")
        is_inside = first <= self.tested_at.astimezone(MARKET_ZONE).hour + 1 <= last
        require(
            is_inside and (is_workday(day) or not on_workdays),
            "tested_at",
            f"A test is in the must-offer hours of category {category}: {first - 1:02}:00 to "
            f"{last:02}:00{' on workdays' * on_workdays}.",
        )


class Configuration(Row):
    """One way in which a multi-stage unit can run (40.10.4.1(e))."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    name = models.CharField(max_length=64)
    pmin_mw = MegawattField("PMin (MW)")
    startup_minutes = models.PositiveIntegerField(
        "longest start-up time (minutes)", validators=[MaxValueValidator(MAX_STARTUP_MINUTES)]
    )

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), "resource", name="one_configuration")]

    def __str__(self) -> str:
        return f"Configuration {self.name} of {self.resource}"

    def clean(self) -> None:
        pmax_mw = self.resource.pmax_mw
        require(self.pmin_mw <= pmax_mw, "pmin_mw", f"It is above PMax, {mw_text(pmax_mw)}.")


class Facility(Row):
    """A small generator that its SC has asked to have rated within a combined one."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    name = models.CharField(max_length=64)
    technology = models.CharField(max_length=32, choices=Technology)
    pmax_mw = MegawattField("PMax (MW)")

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), "resource", name="one_facility")]

    def __str__(self) -> str:
        return f"Facility {self.name} of {self.resource}"

    def clean(self) -> None:
        whole = self.resource
        require(whole.distributed, "resource", f"{whole} is not distributed generation.")
        message = f"Only facilities of one type combine, and {whole} is {whole.technology}."
        require(self.technology == whole.technology, "technology", message)
        message = f"Only a facility under {mw_text(_COMBINED_BELOW_MW)} combines (40.8.1.15(c))."
        require(self.pmax_mw < _COMBINED_BELOW_MW, "pmax_mw", message)
