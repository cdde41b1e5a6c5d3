"""The four tables share their pages, routes and loader. This is what differs between them."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from outages.platform.accounts.actors import Actor
from outages.ratings.models import Efc, Figure, ImportAllocation, Nqc, RmrCommitment


@dataclass(frozen=True, kw_only=True)
class Register:
    kind: str
    """Its name for `load`."""
    model: type[Figure]
    title: str
    lead: str
    key: tuple[str, ...]
    """The fields that name a row. Setting them again replaces its other values."""
    values: tuple[str, ...] = ("mw",)
    mw_column: str = "mw"

    @property
    def slug(self) -> str:
        return self.kind.replace("_", "-")

    @property
    def name(self) -> str:
        """Starts the names of its routes."""
        return str(self.model._meta.model_name)

    @property
    def fields(self) -> tuple[str, ...]:
        return self.key + self.values

    def rows_for(self, actor: Actor) -> QuerySet[Any]:
        sc_path = "resource__sc" if "resource" in self.key else "sc"
        rows = self.model._default_manager.select_related(sc_path)
        return actor.restrict(rows.order_by(f"-{self.key[-1]}", f"{self.key[0]}__code"), sc_path)

    def identity(self, fields: dict[str, Any]) -> tuple[object, ...]:
        values = (fields[name] for name in self.key)
        return tuple(each.lower() if isinstance(each, str) else each for each in values)


NQC = Register(
    kind="nqc",
    model=Nqc,
    title="NQC",
    lead="Net Qualifying Capacity, by month. With none on file, PMax stands in.",
    key=("resource", "month_date"),
    mw_column="nqc_mw",
)
EFC = Register(
    kind="efc",
    model=Efc,
    title="Flexible capacity",
    lead="Effective Flexible Capacity as given, by month. With none on file, it is computed.",
    key=("resource", "month_date"),
    mw_column="efc_mw",
)
IMPORT_ALLOCATIONS = Register(
    kind="import_allocations",
    model=ImportAllocation,
    title="Import allocations",
    lead="What an SC's external resources at a scheduling point may commit between them.",
    key=("sc", "scheduling_point", "month_date"),
)
RMR = Register(
    kind="rmr",
    model=RmrCommitment,
    title="RMR commitments",
    lead="MW under a Reliability Must-Run contract, which cannot also substitute.",
    key=("resource", "start_date"),
    values=("end_date", "mw"),
)
REGISTERS = (NQC, EFC, IMPORT_ALLOCATIONS, RMR)
