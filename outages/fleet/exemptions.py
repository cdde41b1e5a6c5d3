"""Whose own generic RA stands outside RAAIM (40.9.2). MW that it takes on never do."""

from datetime import datetime

from outages.fleet.models import Resource, most_mw
from outages.platform.clock import wall_clock
from outages.platform.units import mw_text
from outages.tariff.parameters import Values


def standing_exemption(resource: Resource, values: Values) -> str | None:
    """Why a version is exempt by what it is, or None. Granted exemptions are dated rows."""
    smallest_mw = values.number("exempt_below_pmax")
    if resource.technology in values.codes("exempt_technologies"):
        return "its technology is exempt"
    if most_mw(resource) < smallest_mw:
        return f"its PMax is under {mw_text(smallest_mw)}"
    return None


def exemption_throughout(
    resource: Resource, start_at: datetime, end_at: datetime, values: Values
) -> str | None:
    """Why a resource is exempt for the whole of a period, by what it is or by a grant, or None."""
    if "exempt_grounds" not in values.in_force:  # The period is before RAAIM.
        return None
    whys = [standing_exemption(each, values) for _, _, each in resource.during(start_at, end_at)]
    if all(whys):
        return whys[0]
    for granted in resource.exemptions.all():
        spans = wall_clock(granted.start_date) <= start_at and end_at <= wall_clock(
            granted.end_date, 24
        )
        if spans and granted.mw is None and granted.ground in values.codes("exempt_grounds"):
            return f"it has an exemption ({granted})"
    return None
