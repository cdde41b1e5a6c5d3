from outages.platform.accounts.models import Role
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import PUBLIC, Register, Section, declare
from settlement.ucap.models import ChargeLimit, Elcc, InService, TransmissionCut

ANALYSTS = (Role.SETTLEMENT, Role.ADMIN)


def ucap_tabs(request: PageRequest) -> list[Tab]:
    names = {"study-list": "Studies", "exemptoutage-list": "Exempt outages"}
    names |= {"ucap-inputs": "Hours and net load"}
    return tabs_of(
        request,
        names | {f"{each.name}-list": each.title for each in (ELCC, CUTS, CHARGE, IN_SERVICE)},
    )


SECTION = Section("UCAP (a proposal)", "ucap", ucap_tabs)
ELCC = declare(
    Register(
        kind="elcc",
        model=Elcc,
        section=SECTION,
        title="ELCC",
        lead="The share of PMax that wind, solar and demand response count for, where it is given.",
        key=("technology", "month_date"),
        values=("elcc_pct",),
        sc_path=PUBLIC,
        keepers=ANALYSTS,
    )
)
CUTS = declare(
    Register(
        kind="transmission_cuts",
        model=TransmissionCut,
        section=SECTION,
        title="Transmission cuts",
        lead="MW of an import that did not flow. Only cuts of non-firm transmission lower UCAP.",
        key=("resource", "start_at"),
        values=("end_at", "mw", "firm"),
        sc_path="resource__sc",
        keepers=ANALYSTS,
    )
)
CHARGE = declare(
    Register(
        kind="state_of_charge",
        model=ChargeLimit,
        section=SECTION,
        title="State of charge",
        lead="Periods in which storage could use only some of its energy. They lower its UCAP.",
        key=("resource", "start_at"),
        values=("end_at", "usable_mwh"),
        sc_path="resource__sc",
        keepers=ANALYSTS,
    )
)
IN_SERVICE = declare(
    Register(
        kind="in_service",
        model=InService,
        section=SECTION,
        title="In-service dates",
        lead="A resource is rated only on the hours since. With no date, it has always served.",
        key=("resource",),
        values=("since",),
        sc_path="resource__sc",
        keepers=ANALYSTS,
    )
)
