"""Which action takes a request from which states to which, and who may take it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from django.dispatch import Signal

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.errors import Conflict
from outages.requests.models import IN_EFFECT, Request, Status

AnyRequest = TypeVar("AnyRequest", bound=Request)

outage_cancelled = Signal()
"""Sent in the cancelling transaction, with outage, actor and now, to release what rests on it."""


@dataclass(frozen=True)
class Transition:
    sources: Collection[str]
    target: str
    roles: tuple[Role, ...] = ()
    """With none, only the system takes it."""
    is_decision: bool = False

    def admit(self, actor: Actor, request: AnyRequest) -> AnyRequest:
        """Return a locked request if `actor` may move it now, and otherwise refuse."""
        actor.require(*self.roles)
        if self.is_decision:
            actor.require_not(request.filed_by_id)
        self.require_state(request)
        return request

    def require_state(self, request: Request) -> None:
        if request.status not in self.sources:
            message = f"{request} is {request.status}, so it cannot be {self.target} now."
            raise Conflict.because("wrong_state", message)

    def is_open(self, actor: Actor, request: Request) -> bool:
        own = self.is_decision and actor.user is not None and actor.user.pk == request.filed_by_id
        return request.status in self.sources and actor.has(*self.roles) and not own

    def apply(
        self,
        request: AnyRequest,
        *,
        actor: Actor,
        now: datetime,
        reason: str = "",
        changes: dict[str, Any] | None = None,
        **details: Any,
    ) -> AnyRequest:
        """Move a locked request, and audit the move."""
        self.require_state(request)
        changes = {"status": self.target, "reason": reason, **(changes or {})}
        if self.is_decision:
            changes |= {"decided_by": actor.user, "decided_at": now}
        return trail.update(
            request, changes, action=self.target, reason=reason, actor=actor, now=now, **details
        )


APPROVE = Transition({Status.SUBMITTED}, Status.APPROVED, (Role.COORDINATOR,), is_decision=True)
DENY = Transition({Status.SUBMITTED}, Status.DENIED, (Role.COORDINATOR,), is_decision=True)
CANCEL = Transition({Status.SUBMITTED, *IN_EFFECT}, Status.CANCELLED, (Role.SC, Role.COORDINATOR))
LAPSE = Transition({Status.SUBMITTED}, Status.LAPSED)
BEGIN = Transition({Status.REPORTED}, Status.OUT)
END = Transition({Status.REPORTED, Status.OUT}, Status.RETURNED)


def forced_status(start_at: datetime, end_at: datetime, now: datetime) -> Status:
    if now < start_at:
        return Status.REPORTED
    return Status.OUT if now < end_at else Status.RETURNED
