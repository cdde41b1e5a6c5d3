from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Field, Q, QuerySet

from outages.fleet import tenures
from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import market_date
from outages.platform.discovery import discover
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab
from outages.registers.models import Row

PUBLIC, STAFF_ONLY = "", None
_HOLDER = "resource__sc"


@dataclass(frozen=True)
class Section:
    """The group of pages that a register belongs to."""

    title: str
    path: str
    tabs: Callable[[PageRequest], list[Tab]]
    parent: tuple[str, str] | None = None
    """The title and the route of the section that it is a part of."""


@dataclass(frozen=True, kw_only=True)
class Register:
    kind: str
    """Its name for `load`."""
    model: type[Row]
    section: Section
    title: str
    lead: str
    key: tuple[str, ...]
    """The fields that name a row. Setting them again replaces its other values."""
    values: tuple[str, ...]
    sc_path: str | None
    """From a row to the SC that may read it, or PUBLIC, or STAFF_ONLY.

    With "resource__sc", that is each SC that has the resource in some of the row's time.
    """
    keepers: tuple[Role, ...] = (Role.ADMIN,)
    columns: Mapping[str, str] = field(default_factory=dict)
    """The file's titles, where they are not the fields' names."""
    saved: str = "It is saved."
    on_write: Callable[[Sequence[Any]], list[str]] = lambda rows: []
    """Follows up rows that were added or changed. Its faults refuse a form, and warn in a load."""
    rewritten_by: tuple[str, str] | None = None
    """The record type and action of an entry that stands for many of its rows."""
    on_remove: Callable[[Any], None] = lambda row: None
    admit_sc: Callable[[Actor, Any, datetime], None] | None = None
    """With one, SCs write rows too. It refuses a row that the SC may not write or remove now."""
    usual_year: Callable[[datetime], int] = lambda now: market_date(now).year
    """The one that a new row's form offers."""
    derived: Mapping[str, str] = field(default_factory=dict)
    """The label of each property that is shown, as text, beside a row's fields."""

    @property
    def writers(self) -> tuple[Role, ...]:
        return (*self.keepers, Role.SC) if self.admit_sc else self.keepers

    def admit(self, actor: Actor, row: Row, now: datetime) -> None:
        if self.admit_sc and actor.is_sc:
            self.admit_sc(actor, row, now)

    @property
    def slug(self) -> str:
        return self.kind.replace("_", "-")

    @property
    def name(self) -> str:
        """Starts the names of its routes."""
        return str(self.model._meta.model_name)

    @property
    def fields(self) -> "dict[str, Field[Any, Any]]":
        found = {each.name: each for each in self.model._meta.concrete_fields}
        return {name: found[name] for name in self.key + self.values}

    def rows_for(self, actor: Actor) -> QuerySet[Any]:
        related = [name for name, each in self.fields.items() if each.is_relation]
        rows = self.model._default_manager.select_related(*related).order_by(*self._order())
        if self.sc_path is None:
            actor.require(*STAFF)
        if self.sc_path == _HOLDER:
            return tenures.own(actor, rows, overlap=self._overlap())
        return actor.restrict(rows, self.sc_path) if self.sc_path else rows

    def _overlap(self) -> tenures.Overlap:
        """A row's time runs from the first of its fields that tell one to the last."""
        is_by_day = any(name.endswith("_date") for name in self.key)
        if not is_by_day and (instants := [name for name in self.fields if name.endswith("_at")]):
            first, last = instants[0], instants[-1]
            if first != last:
                return tenures.by_instants(first, last)
            return lambda t: Q(**{f"{first}__gte": t.start_at, f"{first}__lt": t.end_at})
        if dates := [name for name in self.fields if name.endswith("_date")]:
            return tenures.by_dates(dates[0], dates[-1])
        return tenures.by_year() if "year" in self.fields else tenures.ever

    def _order(self) -> list[str]:
        """The latest first."""
        dates = [f"-{name}" for name in self.key if name.endswith(("_date", "_at", "year"))]
        return [*dates, *self.search_fields]

    @property
    def search_fields(self) -> tuple[str, ...]:
        named = (name for name in self.key if not name.endswith("_at"))
        return tuple(f"{n}__code" if self.fields[n].is_relation else n for n in named)

    def identity(self, fields: Mapping[str, Any]) -> tuple[object, ...]:
        values = (fields[name] for name in self.key)
        return tuple(each.lower() if isinstance(each, str) else each for each in values)


_registers: dict[str, Register] = {}


def declare(register: Register) -> Register:
    """Called from an app's `registers` module."""
    return _registers.setdefault(register.kind, register)


def registers() -> list[Register]:
    discover("registers")
    return list(_registers.values())
