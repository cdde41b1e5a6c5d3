"""Offers a designation, takes the SC's answer, and puts accepted MW in the ledger."""

from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.urls import reverse

from outages.fleet import ledger
from outages.fleet.models import Commitment, Resource, Source
from outages.plans.models import PLANS_LOCK, Credit
from outages.plans.selectors import scs_by_lse
from outages.plans.services.review import review_if_begun
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, Severity, enforce
from outages.platform.clock import DAY, SECOND, date_text, market_date, time_text, wall_clock
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import from_watts, mw_text, round_half_up, to_watts, usd_text
from outages.requests.lifecycle import COORDINATOR, SC, Transition
from outages.tariff.calendar import add_business_days
from outages.tariff.parameters import values_on
from settlement.backstop import PAPER, ranking, selectors
from settlement.backstop.models import Case, CaseStatus, Designation, Kind, Status
from settlement.backstop.payment import monthly_price
from settlement.backstop.ranking import Candidate
from settlement.backstop.services.reports import reports_fall_due
from settlement.raaim.money import share_out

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
    audiences, url = (sc_audience(each.resource.sc_id), Role.COORDINATOR), each.get_absolute_url()
    tell(*audiences, title=f"{each} {event}", body=body, url=url, actor=actor, now=now)
    return each


def end_case(case: Case, status: str, reason: str, *, actor: Actor, now: datetime) -> Case:
    for each in case.designations.filter(status=Status.OFFERED):
        why = "CAISO no longer needs it."
        _announce(
            WITHDRAW.apply(each, reason=why, actor=actor, now=now),
            "is withdrawn",
            why,
            actor=actor,
            now=now,
        )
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
    body = (
        f"{mw_text(mw)} from {date_text(offer.start_date)} through {date_text(offer.end_date)}, at "
        f"{usd_text(chosen.price_usd)} per MW-month. "
        f"Answer by {time_text(offer.answer_due_at - SECOND)}."
    )
    return _announce(offer, "is offered", body, actor=actor, now=now)


def _admit(transition: Transition, actor: Actor, designation: Designation) -> Designation:
    lock_name(PLANS_LOCK)
    ledger.lock_linked([designation.resource_id])
    if stored := selectors.designations_for(actor).filter(pk=designation.pk).first():
        return transition.admit(actor, stored)
    raise NotFound.because("not_found", f"You have no designation {designation.pk}.")


def _acceptance_checks(offer: Designation, now: datetime) -> list[Check]:
    def check(code: str, passed: bool, message: str) -> Check:
        return Check(code=code, section=PAPER, passed=passed, message=message)

    due = f"The offer runs until {time_text(offer.answer_due_at - SECOND)}."
    if now >= offer.answer_due_at:
        return [check("too_late", False, due)]
    free_mw = ranking.positions(offer.case, [offer.resource], now)[offer.resource_id].free.lowest_mw
    has = (
        f"{offer.resource} has {mw_text(free_mw)} free throughout; this takes {mw_text(offer.mw)}."
    )
    is_needed = selectors.lacking_mw(offer.case, now=now) > 0
    return [
        check("too_late", True, due),
        check("free_capacity", offer.mw <= free_mw, has),
        check("needed", is_needed, f"CAISO {'still' if is_needed else 'no longer'} needs it."),
    ]


@transaction.atomic
def accept_designation(
    *, actor: Actor, now: datetime, designation: Designation, reason: str = ""
) -> Designation:
    offer = _admit(ACCEPT, actor, designation)
    enforce(checks := _acceptance_checks(offer, now), Conflict)
    case, changes = offer.case, {"start_date": ranking.first_open_day(offer.case, now)}
    ACCEPT.apply(offer, changes=changes, reason=reason, checks=checks, actor=actor, now=now)
    ledger.commit(_commitments(offer))
    _charge_payers(offer, now)
    reports_fall_due(offer, now=now)
    if not selectors.lacking_mw(case, now=now):
        end_case(case, CaseStatus.PROCURED, "", actor=SCHEDULER, now=now)
    if case.showing:
        review_if_begun(case.showing.period, now=now)
    return _announce(offer, "is accepted", reason, actor=actor, now=now)


def _commitments(offer: Designation) -> list[Commitment]:
    """One for each month, because each month has its own price."""
    rows = []
    for month in offer.months:
        (first, last), values = offer.within(month), values_on(month.first_date)
        price = monthly_price(values.text("rule_set"), values, offer.approved_price_usd)
        rows.append(
            Commitment(
                resource=offer.resource,
                product=offer.case.product,
                flexible_category=1 if offer.case.kind == Kind.FLEXIBLE else None,
                mw=offer.mw,
                start_at=wall_clock(first),
                end_at=wall_clock(last, 24),
                source=Source.BACKSTOP,
                source_id=offer.pk,
                price_usd=round_half_up(price, 2),
            )
        )
    return rows


def _charge_payers(offer: Designation, now: datetime) -> None:
    """Each is told, and under Type 1 is credited with its share of the MW."""
    case, scs = offer.case, scs_by_lse()
    product = case.kind if case.kind == Kind.REPLACEMENT else case.product
    payers = list(case.payers.select_related("lse"))
    shares = share_out(to_watts(offer.mw), {each.lse.code: Fraction(each.mw) for each in payers})
    for each in payers:
        mw, credited = from_watts(shares[each.lse.code]), "A Significant Event gives no RA credit."
        if case.kind != Kind.EVENT:
            credited = f"It is credited with {mw_text(mw)} of {product} RA."
            Credit.objects.create(
                lse=each.lse,
                product=product,
                tac_area=case.tac_areas[0] if case.is_local else "",
                mw=mw,
                start_date=offer.start_date,
                end_date=offer.end_date,
                source_id=offer.pk,
            )
        tell(
            sc_audience(scs.get(each.lse_id, 0)),
            title=f"{each.lse} will be charged for backstop capacity",
            body=f"{case.description} CAISO has bought {mw_text(offer.mw)} from "
            f"{date_text(offer.start_date)} through {date_text(offer.end_date)}. {credited}",
            url=reverse("showing", args=[offer.months[0]]),
            actor=SCHEDULER,
            now=now,
        )


@transaction.atomic
def decline_designation(
    *, actor: Actor, now: datetime, designation: Designation, reason: str = ""
) -> Designation:
    offer = DECLINE.apply(_admit(DECLINE, actor, designation), reason=reason, actor=actor, now=now)
    return _announce(offer, "is declined", reason, actor=actor, now=now)


@transaction.atomic
def withdraw_designation(
    *, actor: Actor, now: datetime, designation: Designation, reason: str = ""
) -> Designation:
    offer = WITHDRAW.apply(
        _admit(WITHDRAW, actor, designation), reason=reason, actor=actor, now=now
    )
    return _announce(offer, "is withdrawn", reason, actor=actor, now=now)


@transaction.atomic
def lapse_overdue(*, now: datetime) -> None:
    lock_name(PLANS_LOCK)
    for each in Designation.objects.filter(status=Status.OFFERED, answer_due_at__lte=now):
        LAPSE.apply(each, actor=SCHEDULER, now=now)
        _announce(each, "has lapsed", "It was not answered in time.", actor=SCHEDULER, now=now)
    for case in Case.objects.filter(status=CaseStatus.OPEN, end_date__lte=market_date(now)):
        end_case(case, CaseStatus.CLOSED, "Its term is over.", actor=SCHEDULER, now=now)
