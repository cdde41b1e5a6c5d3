"""Which resources stand outside RAAIM for generic capacity (40.9.2)."""

from outages.fleet.models import Resource
from outages.platform.units import mw_text
from outages.tariff.parameters import Values


def standing_exemption(resource: Resource, values: Values) -> str | None:
    """Why a resource is exempt by what it is, or None. Granted exemptions are dated rows."""
    smallest_mw = values.number("exempt_below_pmax")
    if resource.technology in values.codes("exempt_technologies"):
        return "its technology is exempt"
    if resource.pmax_mw < smallest_mw:
        return f"its PMax is under {mw_text(smallest_mw)}"
    return None
