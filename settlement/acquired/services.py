from datetime import date, datetime

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.ledger import Period
from outages.fleet.models import Exemption, Ground, Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, Severity, enforce
from outages.platform.clock import DAY, SECOND, date_text, market_date, time_text
from outages.platform.errors import Conflict, Forbidden, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.registers.yearly import first_own_day, rest_of, year_period
from outages.requests.judging.lifecycle import Transition
from outages.tariff.parameters import values_on
from settlement.acquired import holders, selectors
from settlement.acquired.models import WAITING, Affidavit, Claim, Status

DECIDERS = (Role.SETTLEMENT, Role.ADMIN)
APPROVE = Transition({Status.SUBMITTED}, Status.APPROVED, DECIDERS, is_decision=True)
DENY = Transition(WAITING, Status.DENIED, DECIDERS, is_decision=True)
ASK = Transition({Status.SUBMITTED}, Status.INCOMPLETE, DECIDERS, verb="sent back")
COMPLETE = Transition(
    {Status.INCOMPLETE}, Status.SUBMITTED, (Role.SC,), action="completed", verb="completed"
)
CANCEL = Transition(WAITING, Status.CANCELLED)

CRITERIA = {
    "was_exempt": "The contract was exempt under SCP, and still qualifies",
    "has_performance_provision": "The contract includes a performance provision",
    "cannot_be_modified": "The contract cannot be modified for regulatory changes",
}
"""What the SC swears to, in the order of 40.9.2.1(a)."""


def announce(
    claim: Claim,
    title: str,
    body: str = "",
    *,
    actor: Actor,
    now: datetime,
    key: str | None = None,
    about: Period | None = None,
) -> None:
    """Tells the SCs of what is left of the period that it is `about`, or of the contract's term."""
    period = rest_of(about or holders.term_of(claim), now)
    staff = (Role.SETTLEMENT,) if actor.is_sc else ()
    audiences = (*map(sc_audience, holders.sc_ids_told(claim, period)), *staff)
    tell(
        *audiences,
        title=title,
        body=body,
        url=claim.get_absolute_url(),
        key=key,
        actor=actor,
        now=now,
    )


def _announce_of(
    affidavit: Affidavit, event: str, body: str = "", *, actor: Actor, now: datetime
) -> None:
    about = holders.period_of(affidavit)
    announce(affidavit.claim, f"{affidavit} {event}", body, about=about, actor=actor, now=now)


def lock_claim(actor: Actor, claim: Claim) -> Claim:
    ledger.lock_resources([claim.resource_id])
    if stored := selectors.claims_for(actor).filter(pk=claim.pk).first():
        return stored
    raise NotFound.because("not_found", f"You have no Acquired Resource {claim.pk}.")


def _require_live(claim: Claim) -> None:
    if claim.ended_at:
        message = f"{claim} has ended for good. {claim.end_reason}"
        raise Conflict.because("wrong_state", message, rule="40.9.2.1(c)(3)")


def _waiting(
    actor: Actor, claim: Claim, transition: Transition, now: datetime
) -> tuple[Claim, Affidavit]:
    claim = lock_claim(actor, claim)
    latest = max(claim.affidavits.all(), key=lambda each: each.year)
    _require_part(actor, claim, rest_of(holders.period_of(latest), now))
    return claim, transition.admit(actor, latest)


def _require_part(actor: Actor, claim: Claim, period: Period) -> None:
    if not holders.has_part(actor, claim, period):
        year = market_date(period[0]).year
        message = f"{claim.resource} is another SC's for all that is left of {year}."
        raise Forbidden.because("role", message)


def _require_reason(reason: str, message: str) -> None:
    if not reason.strip():
        raise RuleBroken.because("reason_required", message, field="reason")


def _file(
    claim: Claim,
    year: int,
    statement: str,
    *,
    actor: Actor,
    now: datetime,
    checks: list[Check],
    first_date: date | None = None,
) -> Claim:
    affidavit = Affidavit(
        claim=claim,
        year=year,
        first_date=first_date,
        is_renewal=claim.affidavits.exists(),
        statement=statement.strip(),
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
    )
    trail.create(affidavit, action="filed", checks=checks, actor=actor, now=now)
    _announce_of(affidavit, "awaits a decision", actor=actor, now=now)
    return lock_claim(actor, claim)


@transaction.atomic
def file_affidavit(
    *,
    actor: Actor,
    now: datetime,
    resource: Resource,
    year: int,
    contract_end_date: date,
    statement: str,
    **sworn: bool,
) -> Claim:
    """`sworn` has each of CRITERIA."""
    actor.require(Role.SC)
    ledger.lock_resources([resource.pk])
    resource, today = resource_named(actor, resource.code), market_date(now)
    if earlier := Claim.objects.filter(resource=resource).first():
        if not selectors.claims_for(actor).filter(pk=earlier.pk).exists():
            message = f"Another SC has claimed this for {resource}, which can be done only once."
            raise Conflict.because("wrong_state", message, rule="40.9.2.1(c)(3)")
        _require_live(earlier)
        raise Conflict.because("wrong_state", f"{resource} has an affidavit on file. Renew that.")
    if year not in (today.year, today.year + 1):
        message = f"The year must be {today.year} or {today.year + 1}."
        raise RuleBroken.because("year", message, field="year")
    own_date = first_own_day(actor, resource, year, now=now)
    if contract_end_date < (first_date := max(own_date, today + DAY)):
        message = f"The contract ends before the exemption could start, on {date_text(first_date)}."
        raise RuleBroken.because("contract", message, field="contract_end_date")
    checks = [
        Check(
            code=name,
            section=f"40.9.2.1(a)({number})",
            passed=bool(sworn.get(name)),
            message=f"{text}."
            if sworn.get(name)
            else f"The exemption needs this: {text.lower()[0]}{text[1:]}.",
            field=name,
        )
        for number, (name, text) in enumerate(CRITERIA.items(), start=1)
    ]
    enforce(checks)
    claim = trail.create(
        Claim(resource=resource, contract_end_date=contract_end_date), actor=actor, now=now
    )
    return _file(claim, year, statement, first_date=own_date, checks=checks, actor=actor, now=now)


@transaction.atomic
def renew(*, actor: Actor, now: datetime, claim: Claim, reason: str = "") -> Claim:
    claim = lock_claim(actor, claim)
    actor.require(Role.SC)
    _require_live(claim)
    renewal = selectors.renewal_due(claim)
    if renewal is None or renewal.year > market_date(now).year + 1:
        raise Conflict.because("wrong_state", f"{claim} has no renewal open.")
    _require_part(actor, claim, year_period(renewal.year))
    in_time = Check(
        code="renewal_due",
        section="40.9.2.1(b)(2)",
        passed=now < renewal.due_at,
        message=f"The renewal is due by {time_text(renewal.due_at - SECOND)}.",
    )
    enforce([in_time])
    statement = f"The affidavit is still accurate, and the contract still qualifies. {reason}"
    return _file(claim, renewal.year, statement, checks=[in_time], actor=actor, now=now)


@transaction.atomic
def ask_for_more(*, actor: Actor, now: datetime, claim: Claim, reason: str = "") -> Claim:
    claim, affidavit = _waiting(actor, claim, ASK, now)
    _require_reason(reason, "Say what is missing.")
    due_at = selectors.answer_due_at(now)
    ASK.apply(affidavit, changes={"answer_due_at": due_at}, reason=reason, actor=actor, now=now)
    event = f"needs more by {time_text(due_at - SECOND)}"
    _announce_of(
        affidavit,
        event,
        f"{reason}\nWithout it, the exemption ends for good.",
        actor=actor,
        now=now,
    )
    return claim


@transaction.atomic
def complete(*, actor: Actor, now: datetime, claim: Claim, reason: str = "") -> Claim:
    claim, affidavit = _waiting(actor, claim, COMPLETE, now)
    _require_reason(reason, "Give the information that was asked for.")
    if affidavit.answer_due_at and now >= affidavit.answer_due_at:
        message = f"It was due by {time_text(affidavit.answer_due_at - SECOND)}."
        raise RuleBroken.because("too_late", message, rule="40.9.2.1(c)(3)(B)")
    changes = {"answer_due_at": None, "statement": f"{affidavit.statement}\n\n{reason}"}
    COMPLETE.apply(affidavit, changes=changes, actor=actor, now=now)
    _announce_of(affidavit, "awaits a decision", reason, actor=actor, now=now)
    return claim


@transaction.atomic
def approve(*, actor: Actor, now: datetime, claim: Claim, reason: str = "") -> Claim:
    """A first affidavit is never backdated: it runs from the day after it was filed.

    One that an SC filed ahead of its own time runs from the start of that time.
    """
    claim, affidavit = _waiting(actor, claim, APPROVE, now)
    first_date, last_date = (
        affidavit.first_date or date(affidavit.year, 1, 1),
        min(date(affidavit.year, 12, 31), claim.contract_end_date),
    )
    if not affidavit.is_renewal:
        first_date = max(first_date, market_date(affidavit.received_at) + DAY)
    exemption = None
    if first_date <= last_date:
        period = {"start_date": first_date, "end_date": last_date}
        exemption = Exemption.objects.create(
            resource=claim.resource, ground=Ground.ACQUIRED, **period
        )
        after = {"exemption": exemption}
        trail.record(claim.resource, "exemption_granted", after=after, actor=actor, now=now)
    APPROVE.apply(affidavit, changes={"exemption": exemption}, reason=reason, actor=actor, now=now)
    _announce_of(
        affidavit,
        "is approved",
        f"It runs through {date_text(last_date)}.",
        actor=actor,
        now=now,
    )
    return claim


@transaction.atomic
def deny(*, actor: Actor, now: datetime, claim: Claim, reason: str = "") -> Claim:
    """Years already approved stand."""
    claim, affidavit = _waiting(actor, claim, DENY, now)
    _require_reason(reason, "A denial ends the exemption for good, so it needs a reason.")
    DENY.apply(affidavit, changes={"answer_due_at": None}, reason=reason, actor=actor, now=now)
    return end(claim, f"{affidavit} was denied. {reason}", actor=actor, now=now)


def end(
    claim: Claim, reason: str, *, actor: Actor, now: datetime, checks: tuple[Check, ...] = ()
) -> Claim:
    """For a locked claim."""
    changes = {"ended_at": now, "end_reason": reason}
    trail.update(
        claim, changes, action="terminated", reason=reason, checks=checks, actor=actor, now=now
    )
    announce(claim, f"{claim} ends for good", reason, actor=actor, now=now)
    return claim


@transaction.atomic
def terminate(
    *, actor: Actor, now: datetime, claim: Claim, last_date: date, reason: str = ""
) -> Claim:
    """The contract has ended, or no longer qualifies. A late notice is accepted and flagged."""
    claim = lock_claim(actor, claim)
    actor.require(Role.SC, *DECIDERS)
    if not holders.may_end(actor, claim, last_date, now=now):
        message = "That would end the exemption in another SC's time. Ask settlement staff."
        raise Forbidden.because("role", message, field="last_date")
    _require_reason(reason, "Say why it ends.")
    later = [
        e for each in claim.affidavits.all() if (e := each.exemption) and e.end_date > last_date
    ]
    if claim.ended_at and not later:
        _require_live(claim)
    for exemption in later:
        _cut(exemption, last_date, actor=actor, now=now)
    if affidavit := selectors.waiting(claim):
        CANCEL.apply(
            affidavit, changes={"answer_due_at": None}, reason=reason, actor=actor, now=now
        )
    days, allowed = (
        (market_date(now) - last_date).days,
        values_on(market_date(now)).whole("acquired_notice_days"),
    )
    notice = Check(
        code="termination_notice",
        section="40.9.2.1(d)",
        passed=days <= allowed,
        severity=Severity.FLAG,
        message=f"Notice is due within {allowed} days. This came after {max(days, 0)}.",
    )
    reason = f"Its last qualifying day is {date_text(last_date)}. {reason}"
    return lock_claim(actor, end(claim, reason, checks=(notice,), actor=actor, now=now))


def _cut(exemption: Exemption, last_date: date, *, actor: Actor, now: datetime) -> None:
    before, after = {"exemption": str(exemption)}, {}
    if exemption.start_date > last_date:
        Exemption.objects.filter(pk=exemption.pk).delete()
    else:
        exemption.end_date = last_date
        exemption.save()
        after = {"exemption": exemption}
    trail.record(
        exemption.resource, "exemption_ended", before=before, after=after, actor=actor, now=now
    )
