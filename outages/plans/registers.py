from functools import partial

from outages.plans import models
from outages.platform.accounts.models import Role
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import PUBLIC, Register, Section, declare


def plan_tabs(request: PageRequest) -> list[Tab]:
    names = {"showing-list": "Showings", "plan-list": "Plans", "deficiency-list": "Deficiencies"}
    if not request.actor.regulator_id:
        names |= {f"{each.name}-list": each.title for each in _SHARES}
        names |= {"flexible-need": "Flexible need", "representation-list": "LSEs"}
    return tabs_of(request, names)


def _lse_tabs(request: PageRequest) -> list[Tab]:
    return tabs_of(request, {f"{each.name}-list": each.title for each in _OF_LSES})


_register = partial(
    Register,
    section=Section("Plans", "plans", plan_tabs),
    sc_path="lse__representation__sc",
    keepers=(Role.COORDINATOR, Role.ADMIN),
)
_of_lses = partial(
    _register,
    section=Section("LSEs", "plans", _lse_tabs, parent=("Plans", "showing-list")),
    keepers=(Role.ADMIN,),
)
REPRESENTATION = _of_lses(
    kind="lse_scs",
    model=models.Representation,
    title="LSEs' SCs",
    lead="The SC that files each LSE's plans. An LSE with none is not tested.",
    key=("lse",),
    values=("sc",),
    sc_path="sc",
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
_PATH_ALLOCATIONS = _register(
    kind="path_26_allocations",
    model=models.PathAllocation,
    title="Path 26",
    lead="The most system RA that an LSE may count across Path 26. With no row, it has no limit.",
    key=("lse", "month_date"),
    values=("southward_mw", "northward_mw"),
)
_JURISDICTIONS = _of_lses(
    kind="lse_regulators",
    model=models.Jurisdiction,
    title="Regulators",
    lead="The regulator that reads each LSE's plans, and is told of its deficiencies.",
    key=("lse",),
    values=("regulator",),
)
_MSS = _of_lses(
    kind="mss",
    model=models.Mss,
    title="Metered Subsystems",
    lead="The LSEs that are Metered Subsystems (MSS), with what each has elected.",
    key=("lse", "start_date"),
    values=("end_date", "load_following", "net_settlement"),
)
_MSS_RESOURCES = _of_lses(
    kind="mss_resources",
    model=models.MssResource,
    title="MSS portfolios",
    lead="The resources within each Metered Subsystem.",
    key=("resource", "start_date"),
    values=("end_date", "lse"),
)
_SHARES = (AREA_REQUIREMENTS, FLEXIBLE_REQUIREMENTS, LOCAL_AREAS, _PATH_ALLOCATIONS)
_OF_LSES = (REPRESENTATION, _JURISDICTIONS, _MSS, _MSS_RESOURCES)
REGISTERS = tuple(map(declare, (*_SHARES, *_OF_LSES)))
