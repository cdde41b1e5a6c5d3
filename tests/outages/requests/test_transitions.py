"""Every action, from every state, by every role, against a table written apart from the code's."""

import pytest
from django.db import transaction

from outages.platform.errors import Conflict, Forbidden, NotFound, Refusal
from outages.requests import services
from outages.requests.judging import lifecycle
from outages.requests.management import lifecycle_diagram
from outages.requests.models import Status
from tests.support.cast import NOW, ROLES, fresh, pt
from tests.support.database import everything
from tests.support.processes import ROOT

DURING, AFTER = pt("2024-07-15 12:00"), pt("2024-07-17 00:30")
WAITING = ("submitted", "in_study", "on_hold")
WHO = {
    "submit": {"owner"},
    "study": {"coordinator"},
    "hold": {"coordinator"},
    "approve": {"coordinator"},
    "deny": {"coordinator"},
    "extend": {"owner"},
    "start": {"owner", "coordinator"},
    "return": {"owner", "coordinator"},
    "cancel": {"owner", "coordinator"},
}
DECIDING = {"approve": "approved", "deny": "denied", "extend": "submitted", "cancel": "cancelled"}
TIMING = {"start": "out", "return": "returned", "cancel": "cancelled"}

# (kind, state) -> {action: the state that it leads to}. Any other action is a conflict.
OPEN = {
    ("request", "draft"): {"submit": "submitted", "extend": "draft", "cancel": "cancelled"},
    ("request", "submitted"): {**DECIDING, "study": "in_study", "hold": "on_hold"},
    ("request", "in_study"): {**DECIDING, "hold": "on_hold"},
    ("request", "on_hold"): {**DECIDING, "study": "in_study"},
    ("request", "approved"): TIMING,
    ("request", "out"): TIMING,
    ("request", "returned"): {"return": "returned", "cancel": "cancelled"},
    ("request", "denied"): {},
    ("request", "lapsed"): {},
    ("request", "cancelled"): {},
    ("forced", "draft"): {"submit": "reported", "extend": "draft", "cancel": "cancelled"},
    ("forced", "reported"): {**TIMING, "extend": "reported"},
    ("forced", "out"): {**TIMING, "extend": "out"},
    ("forced", "returned"): {"return": "returned", "cancel": "cancelled", "extend": "out"},
    ("forced", "cancelled"): {},
}
CLOCK = {"out": DURING, "returned": AFTER}


def reach(cast, kind, state):
    """An outage from 15 to 17 July, brought to `state` by the services alone."""
    file = cast.file if kind == "forced" else cast.request
    outage = file("2024-07-15", "2024-07-17", draft=state == "draft")
    decide = {"actor": cast.coordinator, "now": NOW, "outage": outage, "reason": "Why."}
    if kind == "request" and state in ("approved", "out", "returned"):
        cast.accept(outage)
        if state != "approved":
            cast.start(outage, "2024-07-15")
        if state == "returned":
            cast.finish(outage, "2024-07-17")
    elif state in ("out", "returned", "lapsed"):
        services.follow_clock(now=CLOCK.get(state, DURING))
    elif name := {"in_study": "study", "on_hold": "hold", "denied": "deny"}.get(state):
        getattr(services, f"{name}_outage")(**decide)
    elif state == "cancelled":
        services.cancel_outage(**decide)
    assert fresh(outage).status == state
    return fresh(outage)


def take(cast, action, actor, outage):
    now = CLOCK.get(outage.status, NOW)
    details = {"actor": actor, "outage": outage, "reason": "Why."}
    if action == "extend":
        return cast.edit(outage, end="2024-07-26", by=actor, now=now)
    if action == "start":
        return services.report_start(start_at=DURING, now=max(now, DURING), **details)
    if action == "return":
        return services.report_return(end_at=DURING, now=max(now, DURING), **details)
    return getattr(services, f"{action}_outage")(now=now, **details)


def expected(kind, state, action, who):
    if who == "outsider" or (state == "draft" and who in ("coordinator", "settlement")):
        return NotFound
    if who not in WHO[action]:
        return Forbidden
    if (action, who) == ("cancel", "owner") and state in ("out", "returned"):
        return Conflict
    return OPEN[kind, state].get(action, Conflict)


@pytest.mark.parametrize(("kind", "state"), OPEN)
def test_every_action_by_every_role(cast, kind, state):
    outage, wanted, found = reach(cast, kind, state), {}, {}
    before = everything()
    for action in WHO:
        for who in ROLES:
            wanted[action, who] = expected(kind, state, action, who)
            with transaction.atomic():
                try:
                    take(cast, action, getattr(cast, who), fresh(outage))
                    found[action, who] = fresh(outage).status
                except Refusal as refusal:
                    found[action, who] = type(refusal)
                    assert everything() == before, (action, who)
                transaction.set_rollback(True)
    assert found == wanted


BY_CLOCK = {
    **{("request", state): ("lapsed", "lapsed") for state in WAITING},
    ("request", "out"): ("out", "returned"),
    ("forced", "reported"): ("out", "returned"),
    ("forced", "out"): ("out", "returned"),
}


@pytest.mark.parametrize(("kind", "state"), OPEN)
def test_what_the_clock_does_from_every_state(cast, kind, state):
    outage, found = reach(cast, kind, state), []
    for now in (DURING, pt("2024-07-18")):
        services.follow_clock(now=now)
        found.append(fresh(outage).status)
    assert tuple(found) == BY_CLOCK.get((kind, state), (state, state))


@pytest.mark.parametrize("state", [*WAITING, "approved", "denied", "cancelled", "lapsed"])
def test_every_action_on_a_change_by_every_role(cast, state):
    change = cast.change(cast.accept(cast.request()), end="2024-07-18")
    results = {
        "study": "in_study",
        "hold": "on_hold",
        "approve": "approved",
        "deny": "denied",
        "withdraw": "cancelled",
    }

    def take(action, who):
        service = getattr(services, f"{action}_change")
        return service(actor=getattr(cast, who), now=NOW, change=change, reason="Why.").status

    services.follow_clock(now=pt("2024-07-17") if state == "lapsed" else NOW)
    for action, result in results.items():
        if result == state:
            take(action, "owner" if action == "withdraw" else "coordinator")
    assert fresh(change).status == state

    for action, result in results.items():
        for who in ROLES:
            refusal = Conflict if state not in WAITING or result == state else None
            if who != ("owner" if action == "withdraw" else "coordinator"):
                refusal = NotFound if who == "outsider" else Forbidden
            with transaction.atomic():
                if refusal:
                    with pytest.raises(refusal):
                        take(action, who)
                else:
                    assert take(action, who) == result
                transaction.set_rollback(True)


def test_these_tests_and_the_table_reach_every_state():
    targets = {target for each in lifecycle.TABLE.values() for target in each.targets}
    filed = set(Status) - {lifecycle.MATCH.target}  # Only a loaded outage is matched.
    assert {state for _, state in OPEN} == filed == targets | {"draft"}


def test_the_diagram_in_the_docs_is_drawn_from_the_table():
    assert lifecycle_diagram.markdown() in (ROOT / "docs" / "outages.md").read_text()
