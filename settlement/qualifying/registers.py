from functools import partial

from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import Register, Section, declare
from settlement.qualifying import models


def qualifying_tabs(request: PageRequest) -> list[Tab]:
    lists = {f"{each.name}-list": each.title for each in _REGISTERS}
    return tabs_of(request, {"qualifying": "The arithmetic", **lists})


_register = partial(
    Register,
    section=Section("Qualifying capacity", "ratings", qualifying_tabs, ("Ratings", "ratings")),
    sc_path="resource__sc",
    saved="It is saved. No rating changes until an admin adopts the year.",
)
_REGISTERS = (
    _register(
        kind="certified_capacity",
        model=models.CertifiedCapacity,
        title="Certified MW",
        lead="What a provider certifies of demand response. With no history, it is the NQC.",
        key=("resource", "month_date"),
        values=("mw",),
        columns={"mw": "certified_mw"},
    ),
    _register(
        kind="response_tests",
        model=models.ResponseTest,
        title="Response tests",
        lead="What demand response shed when it was tested. The latest test gives its EFC.",
        key=("resource", "tested_at"),
        values=("mw",),
        columns={"mw": "reduction_mw"},
    ),
    _register(
        kind="configurations",
        model=models.Configuration,
        title="Multi-stage configurations",
        lead="The configuration with the lowest PMin gives a multi-stage unit its EFC.",
        key=("resource", "name"),
        values=("pmin_mw", "startup_minutes"),
    ),
    _register(
        kind="combined_facilities",
        model=models.Facility,
        title="Combined facilities",
        lead="Distributed generators under 0.5 MW that are rated as one, at their SC's request.",
        key=("resource", "name"),
        values=("technology", "pmax_mw"),
    ),
)
for each in _REGISTERS:
    declare(each)
