from django.db import models

from outages.platform.accounts.models import OrganisationKind
from outages.platform.fields import EnergyField as EnergyField  # Migrations name it here.
from outages.platform.fields import MegawattField
from outages.registers.models import Row, organisation_field, year_field


class LoadShare(Row):
    """What an LSE's share of the year's unpaid funds rests on (40.9.6.2(d))."""

    year = year_field()
    lse = organisation_field(OrganisationKind.LSE)
    load_mwh = EnergyField("load (MWh)")
    flexible_obligation_mw = MegawattField("flexible obligation (MW)", default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["year", "lse"], name="one_load_share")]

    def __str__(self) -> str:
        return f"Load of {self.lse} in {self.year}"
