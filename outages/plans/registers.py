from functools import partial

from outages.plans import models
from outages.platform.accounts.models import Role
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import PUBLIC, Register, Section, declare


def plan_tabs(request: PageRequest) -> list[Tab]:
    names = {"showing-list": "Showings", "plan-list": "Plans", "deficiency-list": "Deficiencies"}
    return tabs_of(request, names | {f"{each.name}-list": each.title for each in REGISTERS})


_register = partial(
    Register,
    section=Section("Plans", "plans", plan_tabs),
    sc_path="lse__representation__sc",
    keepers=(Role.COORDINATOR, Role.ADMIN),
)
REPRESENTATION = _register(
    kind="lse_scs",
    model=models.Representation,
    title="LSEs' SCs",
    lead="The SC that files each LSE's plans. An LSE with none is not tested.",
    key=("lse",),
    values=("sc",),
    sc_path="sc",
    keepers=(Role.ADMIN,),
)
AREA_REQUIREMENTS = _register(
    kind="area_requirements",
    model=models.AreaRequirement,
    title="Local shares",
    lead="Each LSE's peak demand, and its share of local RA, in each TAC area.",
    key=("lse", "tac_area", "month_date"),
    values=("peak_demand_mw", "local_mw", "actual_peak_mw"),
)
FLEXIBLE_REQUIREMENTS = _register(
    kind="flexible_requirements",
    model=models.FlexibleRequirement,
    title="Flexible shares",
    lead="Each LSE's flexible requirement, with any limits by category.",
    key=("lse", "month_date"),
    values=("mw", "category_1_minimum_mw", "category_3_maximum_mw"),
)
LOCAL_AREAS = _register(
    kind="local_areas",
    model=models.LocalArea,
    title="Local areas",
    lead="The TAC area of each local area. A year with no row takes the latest before it.",
    key=("local_area", "year"),
    values=("tac_area", "requirement_mw"),
    sc_path=PUBLIC,
)
REGISTERS = tuple(
    map(declare, (AREA_REQUIREMENTS, FLEXIBLE_REQUIREMENTS, LOCAL_AREAS, REPRESENTATION))
)
