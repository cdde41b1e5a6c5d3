from functools import partial

from outages.platform.accounts.models import Role
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import STAFF_ONLY, Register, Section, declare
from settlement.backstop import models


def backstop_tabs(request: PageRequest) -> list[Tab]:
    is_sc = request.actor.is_sc
    names = {"designation-list": "Designations"} | ({} if is_sc else {"case-list": "Cases"})
    lists = {f"{e.name}-list": e.title for e in REGISTERS if e.sc_path or not is_sc}
    reports = {"report-list": "Reports"} | ({} if is_sc else {"board-report": "For the Board"})
    return tabs_of(request, names | reports | lists)


_register = partial(
    Register,
    section=Section("Backstop", "backstop", backstop_tabs),
    key=("resource", "year"),
    sc_path="resource__sc",
    keepers=(Role.COORDINATOR, Role.ADMIN),
)
PRICES = _register(
    kind="backstop_prices",
    model=models.ApprovedPrice,
    title="Approved prices",
    lead="Prices above the usual one that FERC has approved. An offer keeps its price.",
    values=("price_usd",),
    keepers=(Role.ADMIN,),
)
EFFECTIVENESS = _register(
    kind="effectiveness",
    model=models.Effectiveness,
    title="Effectiveness",
    lead="How well a resource meets its local area's need. With none on file, 100% is assumed.",
    values=("effectiveness_pct",),
)
NON_RA = _register(
    kind="non_ra_commitments",
    model=models.NonRaCommitment,
    title="Non-RA commitments",
    lead="What RUC or an operator committed. The monthly report takes the MW beyond the unit's RA.",
    key=("resource", "trade_date", "method"),
    values=("mw", "reason", "ra_not_used"),
    sc_path=STAFF_ONLY,
)
REGISTERS = tuple(map(declare, (PRICES, EFFECTIVENESS, NON_RA)))
