"""Turns a draft into a statement, which never changes again."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.dispatch import Signal

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, enforce
from outages.platform.clock import SECOND, market_date, time_text, wall_clock
from outages.platform.database import lock_name
from outages.platform.errors import Conflict
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import usd_text
from outages.tariff.calendar import add_business_days
from outages.tariff.parameters import values_on
from settlement.statements import seals, selectors
from settlement.statements.computing import month_inputs
from settlement.statements.computing.amounts import compute
from settlement.statements.issuing import freshness
from settlement.statements.issuing.cautions import cautions
from settlement.statements.issuing.storing import require_balance
from settlement.statements.models import STATEMENTS_LOCK, Run, Statement, rules_label

statement_issued = Signal()
"""Sent in the transaction, with `statement`, `actor` and `now`."""


def _check(code: str, fault: object, otherwise: str, section: str = "") -> Check:
    return Check(code=code, section=section, passed=not fault, message=str(fault or otherwise))


def _state_fault(run: Run) -> str:
    if Statement.objects.filter(run=run).exists():
        return f"{run} is already issued."
    if not run.finished_at:
        return f"{run} has not finished."
    if run.is_forecast:
        return "A forecast cannot be issued. Run the month once it is over."
    if not run.keeps_inputs:
        return f"{run} kept no inputs to explain it by. Run the month again."
    if newer := selectors.superseded_by(run):
        return f"Run {newer.pk} has replaced this draft."
    if run.revises != selectors.issued_run(run.month):
        return "Another statement has been issued since it was computed. Run the month again."
    return ""


def issue_checks(run: Run) -> list[Check]:
    """All that can be seen without computing the month again."""
    state = _check("wrong_state", _state_fault(run), "It is the month's latest draft.")
    if not state.passed:
        return [state]
    in_force, pools = values_on(run.month_date).text("rule_set"), list(run.pools.all())
    before = (run.month - 1).label
    from_draft = any(pool.opened_from and not pool.opened_from.run.is_issued for pool in pools)
    checks = [
        state,
        _check(
            "rules",
            run.rules != in_force
            and f"It is under {run.rules_label}, not {rules_label(in_force)} in force.",
            f"It is under {rules_label(in_force)}, the rule set in force.",
        ),
        _check(
            "roll_over",
            from_draft and f"It opens from a draft of {before}. Issue {before} first.",
            "It takes nothing from an unissued month.",
            "40.9.6.2(d)",
        ),
    ]
    if run.pays_lses:
        unshared = any(pool.closing_usd and not pool.allocations.exists() for pool in pools)
        fault = f"Enter the LSEs' shares for {run.month.year}, and run the month again."
        checks.append(
            _check("year_end", unshared and fault, "All that is left goes to LSEs.", "40.9.6.2(d)")
        )
    return checks + cautions(run)


def _check_current(run: Run) -> Check:
    found = month_inputs.on_file(run)
    why = " ".join(freshness.reasons(run, found, compute(run, found)))
    fault = why and f"It is stale. {why} Run the month again."
    return _check("stale", fault, "The records on file give the same amounts.")


def issue_run(*, actor: Actor, now: datetime, run: Run, reason: str = "") -> Run:
    actor.require(Role.SETTLEMENT)
    run = Run.objects.get(pk=run.pk)
    enforce(issue_checks(run), Conflict)
    current = _check_current(run)  # Slow, so before the lock. A later change marks it stale.
    with transaction.atomic():
        lock_name(STATEMENTS_LOCK)
        checks = [*issue_checks(run), current]
        enforce(checks, Conflict)
        require_balance(run)
        values = values_on(market_date(now))
        last_date = add_business_days(market_date(now), values.whole("dispute_days"), values)
        statement = Statement.objects.create(
            run=run,
            month_date=run.month_date,
            version=run.revises.statement.version + 1 if run.revises else 1,
            issued_at=now,
            issued_by=actor.user,
            disputes_close_at=wall_clock(last_date, 24),
        )
        statement_issued.send(Statement, statement=statement, actor=actor, now=now)
        after = {"version": statement.version, "disputes_close_at": statement.disputes_close_at}
        after[seals.SEAL] = seals.content_digest(run.pk)
        trail.record(run, "issued", after=after, reason=reason, checks=checks, actor=actor, now=now)
        _announce(statement, actor=actor, now=now)
    return run


def _announce(statement: Statement, *, actor: Actor, now: datetime) -> None:
    run = statement.run
    nets = run.lines.values_list("sc").annotate(Sum("charge_usd"), Sum("payment_usd"))
    net = {sc_id: charges + payments for sc_id, charges, payments in nets}
    for sc_id, amount in run.backstoplines.exclude(sc=None).values_list("sc", "net_usd"):
        net[sc_id] = net.get(sc_id, 0) + amount
    changes = dict(run.differences.exclude(sc=None).values_list("sc").annotate(Sum("change_usd")))
    for other in run.otherlines.exclude(sc=None):
        net[other.sc_id] = net.get(other.sc_id, 0) + other.net_usd
        changes[other.sc_id] = changes.get(other.sc_id, 0) + other.change_usd
    for sc_id in net | changes:
        amount_usd = net.get(sc_id, Decimal(0))
        words = [f"You {'are paid' if amount_usd < 0 else 'pay'} {usd_text(abs(amount_usd))}, net."]
        if run.revises:
            words.append(f"That is a change of {usd_text(changes.get(sc_id, 0))}.")
        if run.pools.filter(is_advisory=True, lines__sc=sc_id).exists():
            words.append("Advisory amounts are not invoiced.")
        words.append(
            f"You can dispute a line until {time_text(statement.disputes_close_at - SECOND)}."
        )
        title, url = f"{statement} is issued", run.get_absolute_url()
        tell(sc_audience(sc_id), title=title, body=" ".join(words), url=url, actor=actor, now=now)
