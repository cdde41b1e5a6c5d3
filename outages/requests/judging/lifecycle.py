"""Which action takes a request from which states to which, and who may take it.

`TABLE` is the whole lifecycle of an outage: services write a status through nothing else, and the
diagram in the docs is drawn from it.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from django.dispatch import Signal

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.errors import Conflict
from outages.requests.models import IN_EFFECT, WAITING, Request, Status

AnyRequest = TypeVar("AnyRequest", bound=Request)

outage_cancelled = Signal()
"""Sent in the cancelling transaction, with outage, actor and now, to release what rests on it."""

outage_changed = Signal()
"""Sent when an outage takes effect, or one in effect is changed or voided, in that transaction.

It carries outage, actor, now and `given_up`: the MW that the outage no longer takes away, or None.
"""

outage_merged = Signal()
"""Sent with outage, `into`, actor and now, before a duplicate is withdrawn, so its cover moves."""

cover_changed = Signal()
"""Sent with `fit`, actor and now, once the ledger holds other MW in force of approved cover."""

need_fell = Signal()
"""Sent with resource, actor, now and `changed`: where the resource may need less cover now."""


@dataclass(frozen=True)
class Transition:
    sources: Collection[str]
    target: str
    roles: tuple[Role, ...] = ()
    """With none, only the system takes it."""
    is_decision: bool = False
    also: tuple[str, ...] = ()
    """Other targets, which the clock chooses between for a report."""
    action: str = ""
    """Its name in the audit trail, if that is not the target."""
    verb: str = ""
    """Completes "it cannot be ...", if the target does not."""
    meaning: str = ""

    @property
    def targets(self) -> tuple[str, ...]:
        return self.target, *self.also

    def admit(self, actor: Actor, request: AnyRequest) -> AnyRequest:
        """Return a locked request if `actor` may move it now, and otherwise refuse."""
        actor.require(*self.roles)
        if self.is_decision:
            actor.require_not(request.filed_by_id)
        self.require_state(request)
        return request

    def require_state(self, request: Request) -> None:
        if request.status not in self.sources:
            verb = self.verb or self.target
            message = f"{request} is {request.status_text}, so it cannot be {verb} now."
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
        if changes["status"] not in self.targets:
            raise ValueError(f"This transition does not lead to {changes['status']}.")
        if self.is_decision and self.target not in WAITING:
            changes |= {"decided_by": actor.user, "decided_at": now}
        action = self.action or self.target
        return trail.update(
            request, changes, action=action, reason=reason, actor=actor, now=now, **details
        )


SC, COORDINATOR, EITHER = (Role.SC,), (Role.COORDINATOR,), (Role.SC, Role.COORDINATOR)
BY_CLOCK = (Status.REPORTED, Status.OUT, Status.RETURNED)

SUBMIT = Transition(
    (Status.DRAFT,), Status.SUBMITTED, SC, action="filed", meaning="File a draft request"
)
REPORT = Transition(
    (Status.DRAFT,),
    Status.REPORTED,
    SC,
    also=BY_CLOCK[1:],
    action="filed",
    verb="submitted",
    meaning="File a draft report. The clock picks the status.",
)
STUDY = Transition(
    (Status.SUBMITTED, Status.ON_HOLD),
    Status.IN_STUDY,
    COORDINATOR,
    is_decision=True,
    action="study_started",
    verb="put in study",
    meaning="Start studying a request",
)
HOLD = Transition(
    (Status.SUBMITTED, Status.IN_STUDY),
    Status.ON_HOLD,
    COORDINATOR,
    is_decision=True,
    action="held",
    verb="put on hold",
    meaning="Hold a request, with a reason. Later ones may pass it.",
)
RESUBMIT = Transition(
    WAITING,
    Status.SUBMITTED,
    SC,
    action="resubmitted",
    meaning="Add MW or time to a request, or change its kind. It is received anew.",
)
APPROVE = Transition(WAITING, Status.APPROVED, COORDINATOR, is_decision=True, meaning="Approve")
DENY = Transition(WAITING, Status.DENIED, COORDINATOR, is_decision=True, meaning="Deny")
REFUSE = Transition(
    (*WAITING, Status.APPROVED),
    Status.DENIED,
    meaning="Deny a planned outage that has no substitute at its deadline",
)
LAPSE = Transition(WAITING, Status.LAPSED, meaning="A request is undecided at its start")
START = Transition(
    (Status.APPROVED, Status.REPORTED, Status.OUT),
    Status.OUT,
    EITHER,
    action="start_reported",
    verb="reported as started",
    meaning="Report or correct the actual start",
)
RETURN = Transition(
    IN_EFFECT,
    Status.RETURNED,
    EITHER,
    action="return_reported",
    verb="reported as returned",
    meaning="Report or correct the actual end",
)
REVISE = Transition(
    BY_CLOCK,
    Status.REPORTED,
    SC,
    also=BY_CLOCK[1:],
    action="revised",
    verb="revised",
    meaning="Revise a report. The clock picks the status.",
)
BEGIN = Transition((Status.REPORTED,), Status.OUT, meaning="A report reaches its start")
END = Transition(
    (Status.REPORTED, Status.OUT),
    Status.RETURNED,
    meaning="A report reaches its end, or an approved outage runs on as a linked one",
)
CANCEL = Transition(
    (Status.DRAFT, *WAITING, *IN_EFFECT),
    Status.CANCELLED,
    EITHER,
    meaning="Cancel. Elapsed time that counts needs a coordinator, unless it is a duplicate.",
)

TABLE = {
    "submit": SUBMIT,
    "report": REPORT,
    "study": STUDY,
    "hold": HOLD,
    "resubmit": RESUBMIT,
    "approve": APPROVE,
    "deny": DENY,
    "refuse": REFUSE,
    "lapse": LAPSE,
    "start": START,
    "return": RETURN,
    "revise": REVISE,
    "begin": BEGIN,
    "end": END,
    "cancel": CANCEL,
}

WITHDRAW = Transition(WAITING, Status.CANCELLED, SC, action="withdrawn", verb="withdrawn")
"""A change request waits and is decided as an outage is, but only its SC takes it back."""


MATCH = Transition(IN_EFFECT, Status.MATCHED)
UNMATCH = Transition((Status.MATCHED,), Status.APPROVED, also=BY_CLOCK, action="unmatched")
"""A loaded outage leaves the count while a filed one stands for it, and comes back."""


def forced_status(start_at: datetime, end_at: datetime, now: datetime) -> Status:
    if now < start_at:
        return Status.REPORTED
    return Status.OUT if now < end_at else Status.RETURNED
