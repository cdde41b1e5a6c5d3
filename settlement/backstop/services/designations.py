"""Offers a designation, takes the SC's answer, and keeps the other offers to the need."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.plans.models import PLANS_LOCK, Deficiency, Showing
from outages.plans.services.review import UNRESOLVED, review_if_begun
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, Severity, enforce
from outages.platform.clock import DAY, SECOND, date_text, market_date, time_text, wall_clock
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, Forbidden, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import mw_text, usd_text
from outages.requests.capacity.resource_positions import Position
from outages.requests.judging.lifecycle import COORDINATOR, SC, Transition
from outages.tariff.calendar import add_business_days
from outages.tariff.parameters import values_on
from settlement.backstop import PAPER, ranking, selectors
from settlement.backstop.credited import need_factors, size_for
from settlement.backstop.models import Case, CaseStatus, Designation, Kind, Status, open_during
from settlement.backstop.ranking import Candidate
from settlement.backstop.services.booking import book
from settlement.backstop.services.reports import reports_fall_due
from settlement.backstop.uncured import Uncured
from settlement.backstop.uses import uses_of

ACCEPT = Transition({Status.OFFERED}, Status.ACCEPTED, SC, is_decision=True)
DECLINE = Transition({Status.OFFERED}, Status.DECLINED, SC, is_decision=True)
WITHDRAW = Transition({Status.OFFERED}, Status.WITHDRAWN, COORDINATOR)
LAPSE = Transition({Status.OFFERED}, Status.LAPSED)
RANKS_KEPT = 10


def lock_case(case: Case) -> Case:
    lock_name(PLANS_LOCK)
    return Case.objects.get(pk=case.pk)


def require_open(case: Case) -> None:
    if case.status != CaseStatus.OPEN:
        raise Conflict.because("wrong_state", f"{case} is {case.status}.")


def _announce(
    each: Designation, event: str, body: str, *, actor: Actor, now: datetime
) -> Designation:
    audiences, url = (sc_audience(each.sc.pk), Role.COORDINATOR), each.get_absolute_url()
    tell(*audiences, title=f"{each} {event}", body=body, url=url, actor=actor, now=now)
    return each


def _withdraw(offer: Designation, reason: str, *, actor: Actor, now: datetime) -> Designation:
    WITHDRAW.apply(offer, reason=reason, actor=actor, now=now)
    return _announce(offer, "is withdrawn", reason, actor=actor, now=now)


def end_case(case: Case, status: str, reason: str, *, actor: Actor, now: datetime) -> Case:
    for each in case.designations.filter(status=Status.OFFERED):
        _withdraw(each, "CAISO no longer needs it.", actor=actor, now=now)
    return trail.update(
        case, {"status": status}, action=status, reason=reason, actor=actor, now=now
    )


def _offer_checks(
    chosen: Candidate, ranked: list[Candidate], mw: Decimal, reason: str
) -> list[Check]:
    rank = ranked.index(chosen) + 1
    least = f"at least {mw_text(chosen.least_mw)}" if chosen.least_mw else "more than 0 MW"
    return [
        Check(
            code="size",
            section=PAPER,
            passed=mw > 0 and chosen.least_mw <= mw <= chosen.mw,
            message=f"{chosen.resource} takes {least}, and at most {mw_text(chosen.mw)}.",
            field="mw",
        ),
        Check(
            code="rank",
            section=PAPER,
            passed=rank == 1,
            severity=Severity.FLAG if reason.strip() else Severity.BLOCK,
            message=f"It ranks {rank} of {len(ranked)}."
            + " Passing others over needs a reason." * (rank > 1),
            field="reason",
        ),
    ]


@transaction.atomic
def offer_designation(
    *,
    actor: Actor,
    now: datetime,
    case: Case,
    resource: Resource,
    mw: Decimal | None = None,
    reason: str = "",
) -> Designation:
    """An offer holds no capacity. Its reason is about rivals, so only the case's history has it."""
    actor.require(Role.COORDINATOR)
    require_open(case := lock_case(case))
    if not (need_mw := selectors.unoffered_mw(case, now=now)):
        raise Conflict.because("wrong_state", "All that it needs is met, or on offer.")
    ranked = ranking.candidates(case, need_mw, now=now)
    if not (chosen := next((each for each in ranked if each.resource == resource), None)):
        raise RuleBroken.because("candidate", f"{resource} is not a candidate.", field="resource")
    enforce(checks := _offer_checks(chosen, ranked, mw := chosen.mw if mw is None else mw, reason))
    values = values_on(today := market_date(now))
    last_day = add_business_days(today, values.whole("backstop_answer_days"), values)
    offer = Designation(
        case=case,
        resource=resource,
        mw=mw,
        start_date=ranking.first_open_day(case, now),
        end_date=case.end_date,
        approved_price_usd=chosen.approved_price_usd,
        status=Status.OFFERED,
        answer_due_at=wall_clock(min(last_day, case.end_date - DAY), 24),
        received_at=now,
        filed_by=actor.user,
    )
    trail.create(offer, action="offered", actor=actor, now=now)
    after = {"offer": offer, "seed": case.seed, "ranking": list(map(str, ranked[:RANKS_KEPT]))}
    trail.record(case, "offered", after=after, checks=checks, reason=reason, actor=actor, now=now)
    use = uses_of(case, {chosen.resource: mw}, Uncured(now))[resource.pk]
    body = (
        f"{mw_text(mw)} from {date_text(offer.start_date)} through {date_text(offer.end_date)}, at "
        f"{usd_text(chosen.price_usd)} per MW-month. As things stand, it would owe {use}. "
        f"Answer by {time_text(offer.answer_due_at - SECOND)}."
    )
    return _announce(offer, "is offered", body, actor=actor, now=now)


def _admit(transition: Transition, actor: Actor, designation: Designation) -> Designation:
    lock_name(PLANS_LOCK)
    ledger.lock_linked([designation.resource_id])
    if stored := selectors.designations_for(actor).filter(pk=designation.pk).first():
        if not is_theirs(actor, transition.admit(actor, stored)):
            raise Forbidden.because("other_sc", "Only the SC of its first day answers it.")
        return stored
    raise NotFound.because("not_found", f"You have no designation {designation.pk}.")


def is_theirs(actor: Actor, offer: Designation) -> bool:
    """An SC that takes the resource over later in the term may read the offer, and no more."""
    return not actor.is_sc or actor.sc_id == offer.sc.pk


def _acceptance_checks(offer: Designation, now: datetime) -> list[Check]:
    def check(code: str, passed: bool, message: str) -> Check:
        return Check(code=code, section=PAPER, passed=passed, message=message)

    due = f"The offer runs until {time_text(offer.answer_due_at - SECOND)}."
    if now >= offer.answer_due_at:
        return [check("too_late", False, due)]
    case, held = offer.case, _position(offer, now)
    if not ranking.qualifying(case, [offer.resource], ranking.first_open_day(case, now)):
        changed = f"{offer.resource} no longer qualifies, under one SC, throughout the term."
        return [check("too_late", True, due), check("candidate", False, changed)]
    free_mw = held.free.lowest_mw
    has = (
        f"{offer.resource} has {mw_text(free_mw)} free throughout; this takes {mw_text(offer.mw)}."
    )
    is_needed = _is_needed(offer, selectors.lacking_mw(case, now=now), held)
    needs = "CAISO still needs it." if is_needed else "CAISO no longer needs this much."
    return [
        check("too_late", True, due),
        check("free_capacity", offer.mw <= free_mw, has),
        check("needed", is_needed, needs),
    ]


def _position(offer: Designation, now: datetime) -> Position:
    unit = offer.resource.on(ranking.first_open_day(offer.case, now))
    return ranking.positions(offer.case, [unit], now)[unit.pk]


def _is_needed(offer: Designation, lacking_mw: Decimal, held: Position) -> bool:
    """Only a minimum size makes CAISO buy more than it lacks."""
    wanted_mw = size_for(lacking_mw, need_factors(offer.case, [pk := offer.resource_id])[pk])
    return lacking_mw > 0 and offer.mw <= max(wanted_mw, ranking.least_mw(offer.case, held))


@transaction.atomic
def accept_designation(
    *, actor: Actor, now: datetime, designation: Designation, reason: str = ""
) -> Designation:
    offer = _admit(ACCEPT, actor, designation)
    enforce(checks := _acceptance_checks(offer, now), Conflict)
    case, changes = offer.case, {"start_date": ranking.first_open_day(offer.case, now)}
    unit = offer.resource.on(changes["start_date"])
    use = uses_of(case, {unit: offer.mw}, Uncured(now))[unit.pk]
    checks.append(Check(code="counts_as", section=PAPER, passed=True, message=f"It owes {use}."))
    ACCEPT.apply(offer, changes=changes, reason=reason, checks=checks, actor=actor, now=now)
    book(offer, use, actor=actor, now=now)
    reports_fall_due(offer, now=now)
    _drop_unneeded(offer, now)
    review_showings(case, now=now)
    return _announce(offer, "is accepted", f"It owes {use}. {reason}".strip(), actor=actor, now=now)


def _drop_unneeded(bought: Designation, now: datetime) -> None:
    """A designation may meet the need of its own case, or of any other on its days."""
    bought_for = bought.case
    beside = open_during(bought_for.start_date, bought_for.end_date).exclude(pk=bought_for.pk)
    for case in (bought_for, *(beside if bought_for.kind != Kind.EVENT else ())):
        lacking_mw = selectors.lacking_mw(case, now=now)
        if not lacking_mw and selectors.total_mw(case, Status.ACCEPTED):
            end_case(case, CaseStatus.PROCURED, "", actor=SCHEDULER, now=now)
        for each in case.designations.filter(status=Status.OFFERED, answer_due_at__gt=now):
            if not _is_needed(each, lacking_mw, held := _position(each, now)):
                _withdraw(each, "CAISO now needs less.", actor=SCHEDULER, now=now)
            elif each.resource_id == bought.resource_id and each.mw > held.free.lowest_mw:
                _withdraw(each, f"{bought} has taken its MW.", actor=SCHEDULER, now=now)


def review_showings(case: Case, *, now: datetime) -> None:
    """What a case has bought, or can no longer expect to, changes what the others need."""
    months = [each.first_date for each in case.months if each.last_date > market_date(now)]
    lacking = Deficiency.objects.filter(status__in=UNRESOLVED, month_date__in=months)
    showings = Showing.objects.filter(Q(pk__in=lacking.values("showing")) | Q(pk=case.showing_id))
    for showing in showings.order_by("pk") if case.kind != Kind.EVENT else ():
        review_if_begun(showing.period, now=now)


@transaction.atomic
def decline_designation(
    *, actor: Actor, now: datetime, designation: Designation, reason: str = ""
) -> Designation:
    offer = DECLINE.apply(_admit(DECLINE, actor, designation), reason=reason, actor=actor, now=now)
    review_showings(offer.case, now=now)
    return _announce(offer, "is declined", reason, actor=actor, now=now)


@transaction.atomic
def withdraw_designation(
    *, actor: Actor, now: datetime, designation: Designation, reason: str = ""
) -> Designation:
    offer = _withdraw(_admit(WITHDRAW, actor, designation), reason, actor=actor, now=now)
    review_showings(offer.case, now=now)
    return offer


@transaction.atomic
def lapse_overdue(*, now: datetime) -> None:
    lock_name(PLANS_LOCK)
    overdue = list(Designation.objects.filter(status=Status.OFFERED, answer_due_at__lte=now))
    for each in overdue:
        LAPSE.apply(each, actor=SCHEDULER, now=now)
        _announce(each, "has lapsed", "It was not answered in time.", actor=SCHEDULER, now=now)
    for case in Case.objects.filter(status=CaseStatus.OPEN, end_date__lte=market_date(now)):
        end_case(case, CaseStatus.CLOSED, "Its term is over.", actor=SCHEDULER, now=now)
    for case in dict.fromkeys(each.case for each in overdue):
        review_showings(case, now=now)
