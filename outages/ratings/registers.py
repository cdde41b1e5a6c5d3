from functools import partial

from outages.platform.accounts.models import Role
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.ratings import models, rmr
from outages.registers.register import Register, Section, declare


def rating_tabs(request: PageRequest) -> list[Tab]:
    lists = {f"{each.name}-list": each.title for each in REGISTERS}
    return tabs_of(request, {"ratings": "In force", "qualifying": "Qualifying", **lists})


_rating = partial(
    Register,
    section=Section("Ratings", "ratings", rating_tabs),
    key=("resource", "month_date"),
    values=("mw",),
    sc_path="resource__sc",
    saved="It is saved. Cover that is already approved stands.",
)
NQC = _rating(
    kind="nqc",
    model=models.Nqc,
    title="NQC",
    lead="Net Qualifying Capacity, by month. With none on file, PMax stands in.",
    columns={"mw": "nqc_mw"},
)
EFC = _rating(
    kind="efc",
    model=models.Efc,
    title="Flexible capacity",
    lead="Effective Flexible Capacity as given, by month. With none on file, it is computed.",
    columns={"mw": "efc_mw"},
)
UCAP = _rating(
    kind="ucap",
    model=models.Ucap,
    title="UCAP in force",
    lead="It measures showings and substitutes under the 2020 proposal. With none, NQC does.",
    columns={"mw": "ucap_mw"},
    rewritten_by=("study", "adopted"),
    keepers=(Role.SETTLEMENT, Role.ADMIN),
)
IMPORT_ALLOCATIONS = _rating(
    kind="import_allocations",
    model=models.ImportAllocation,
    title="Import allocations",
    lead="What an SC's external resources at a scheduling point may commit between them.",
    key=("sc", "scheduling_point", "month_date"),
    sc_path="sc",
)
IMPORT_CONTRACTS = _rating(
    kind="import_contracts",
    model=models.ImportContract,
    title="Import contracts",
    lead="What stands behind an RA import. Under the 2020 proposal, plans are checked against it.",
    key=("resource", "year"),
    values=("source", "source_kind", "schedule", "last_leg", "other_legs"),
    keepers=(Role.COORDINATOR, Role.ADMIN),
    saved="It is saved. Plans that are already accepted stand.",
)
_IMPORT_TAGS = _rating(
    kind="import_tags",
    model=models.ImportTag,
    title="Import tags",
    lead="When each RA import was tagged, against the deadlines of the 2020 proposal.",
    key=("resource", "trade_date"),
    values=("tagged_at", "firm"),
    derived={"timing": "Timing"},
    keepers=(Role.COORDINATOR, Role.ADMIN),
    saved="It is saved.",
)
RMR = _rating(
    kind="rmr",
    model=models.RmrCommitment,
    title="RMR commitments",
    lead="MW under a Reliability Must-Run contract, which cannot also substitute.",
    key=("resource", "start_date"),
    values=("end_date", "mw"),
    on_write=rmr.commit_rmr,
    on_remove=rmr.release_rmr,
)
REGISTERS = tuple(
    map(declare, (NQC, EFC, UCAP, IMPORT_ALLOCATIONS, IMPORT_CONTRACTS, _IMPORT_TAGS, RMR))
)
