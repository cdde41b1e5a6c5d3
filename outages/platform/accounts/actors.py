"""Who is acting, what they may do and which records they may see."""

from dataclasses import dataclass
from typing import Any, Self, TypeVar

from django.db.models import QuerySet

from outages.platform.accounts.models import Role, User
from outages.platform.errors import Forbidden

SYSTEM = "system"
OVERSEERS = (Role.ADMIN, Role.AUDITOR)
STAFF = (Role.COORDINATOR, Role.SETTLEMENT, Role.AUDITOR, Role.ADMIN)

Rows = TypeVar("Rows", bound=QuerySet[Any])


@dataclass(frozen=True)
class Actor:
    user: User | None
    """None for a command or a task, which acts with the rights of whoever runs the server."""
    via: str
    """The channel: web, api, command, scheduler, worker or demo."""

    @classmethod
    def system(cls, via: str) -> Self:
        return cls(None, via)

    @property
    def name(self) -> str:
        return self.user.username if self.user else SYSTEM

    @property
    def role(self) -> str:
        return self.user.role if self.user else SYSTEM

    @property
    def is_sc(self) -> bool:
        return self.role == Role.SC

    @property
    def sc_id(self) -> int | None:
        return self.user.organisation_id if self.user and self.is_sc else None

    @property
    def regulator_id(self) -> int | None:
        return self.user.organisation_id if self.user and self.role == Role.REGULATOR else None

    @property
    def oversees(self) -> bool:
        return self.has(*OVERSEERS)

    def has(self, *roles: Role) -> bool:
        return self.user is None or self.role in roles

    def require(self, *roles: Role) -> None:
        if not self.has(*roles):
            allowed = " or ".join(role.label.lower() for role in roles)
            raise Forbidden.because("role", f"This needs the {allowed} role.")

    def require_not(self, filer_id: int | None) -> None:
        """Roles can change, so the role alone does not keep a filer from deciding."""
        if self.user and self.user.pk == filer_id:
            raise Forbidden.because("own_request", "Nobody decides a request that they filed.")

    def restrict(self, rows: Rows, sc_path: str) -> Rows:
        """An SC user's rows are those whose `sc_path` leads to their SC. Staff see all."""
        if self.regulator_id:
            return rows.none()
        if self.user and self.is_sc:
            return rows.filter(**{sc_path: self.user.organisation_id})
        return rows


SCHEDULER = Actor.system("scheduler")
