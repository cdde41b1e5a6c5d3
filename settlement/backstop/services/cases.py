import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from outages.fleet.areas import area_key
from outages.plans.models import PLANS_LOCK
from outages.plans.selectors import tac_areas_in
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, Role
from outages.platform.audit import trail
from outages.platform.clock import DAY, date_text, market_date
from outages.platform.database import lock_name, validate
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.notices.services import tell
from outages.platform.units import mw_text
from outages.tariff.parameters import values_on
from settlement.backstop import PAPER, ranking, selectors
from settlement.backstop.models import Case, CaseStatus, Kind, Payer, Status
from settlement.backstop.services import designations
from settlement.backstop.terms import area_rows


def _require(holds: object, field: str, message: str) -> None:
    if not holds:
        raise RuleBroken.because("invalid", message, field=field, rule=PAPER)


def store_case(
    case: Case, payers: Mapping[Organisation, Decimal], *, actor: Actor, now: datetime
) -> Case:
    """For a caller that holds the lock."""
    _require(case.need_mw > 0, "need_mw", "Give more than 0 MW.")
    case.status, case.seed, case.opened_at = CaseStatus.OPEN, secrets.token_hex(16), now
    validate(case)
    case.save()
    Payer.objects.bulk_create(Payer(case=case, lse=lse, mw=mw) for lse, mw in payers.items())
    after = trail.snapshot(case) | {"payers": {lse.code: mw for lse, mw in payers.items()}}
    trail.record(case, "opened", after=after, actor=actor, now=now)
    title, url = f"{case} needs {mw_text(case.need_mw)}", case.get_absolute_url()
    tell(Role.COORDINATOR, title=title, body=case.description, url=url, actor=actor, now=now)
    return case


def _forecast_peaks(case: Case) -> dict[Organisation, Decimal]:
    """Each LSE's, in the month of the term in which the areas' total is highest."""
    by_month: dict[date, Counter[Organisation]] = {}
    for row in area_rows(case.tac_areas, case.months).order_by("month_date"):
        by_month.setdefault(row.month_date, Counter())[row.lse] += row.peak_demand_mw
    peaks = +max(by_month.values(), key=Counter.total, default=Counter())
    areas = " or ".join(case.tac_areas)
    _require(peaks, "tac_areas", f"No LSE's peak in {areas} is on file, so nobody would bear it.")
    return {lse: Decimal(mw) for lse, mw in peaks.items()}


def _areas(local_area: str, tac_areas: Sequence[str], year: int) -> list[str]:
    if local_area:
        area = tac_areas_in(year).get(area_key(local_area), "")
        _require(area, "local_area", f"{local_area} has no TAC area on file for {year}.")
        tac_areas = [*tac_areas, area]
    _require(tac_areas, "tac_areas", "Name a TAC area, or a local area.")
    return sorted({each.upper() for each in tac_areas})


@transaction.atomic
def open_case(
    *,
    actor: Actor,
    now: datetime,
    kind: str,
    need_mw: Decimal,
    start_date: date,
    description: str,
    local_area: str = "",
    tac_areas: Sequence[str] = (),
    expected_end_date: date | None = None,
) -> Case:
    """For a finding of CAISO's own. A deficiency opens its case by itself."""
    actor.require(Role.COORDINATOR)
    lock_name(PLANS_LOCK)
    _require(kind in (Kind.EFFECTIVENESS, Kind.EVENT), "kind", "A deficiency opens its own case.")
    _require(start_date > market_date(now), "start_date", "It starts tomorrow at the soonest.")
    if kind == Kind.EVENT:
        is_known = expected_end_date and expected_end_date >= start_date
        _require(is_known, "expected_end_date", "Give the day that the event should last through.")
        end_date = start_date + (values_on(start_date).whole("event_first_days") - 1) * DAY
    else:
        _require(local_area, "local_area", "Name the local area.")
        end_date, tac_areas, expected_end_date = date(start_date.year, 12, 31), (), None
    case = Case(
        kind=kind,
        need_mw=need_mw,
        start_date=start_date,
        end_date=end_date,
        description=description.strip(),
        local_area=local_area,
        tac_areas=_areas(local_area, tac_areas, start_date.year),
        expected_end_date=expected_end_date,
    )
    return store_case(case, _forecast_peaks(case), actor=actor, now=now)


def obstacle_to_extending(case: Case, *, now: datetime) -> str:
    if case.kind != Kind.EVENT:
        return "Only a Significant Event is extended."
    if Case.objects.filter(extends=case).exists():
        return f"{case} is already extended."
    if not selectors.total_mw(case, Status.ACCEPTED):
        return "Nothing has been designated that could be extended."
    return "Its term is over. Open a new case." * (market_date(now) > case.end_date)


@transaction.atomic
def extend_case(
    *,
    actor: Actor,
    now: datetime,
    case: Case,
    expected_end_date: date,
    need_mw: Decimal | None = None,
    reason: str = "",
) -> Case:
    """First by 60 days, and then to the event's expected end. The same units are asked again."""
    actor.require(Role.COORDINATOR)
    case = designations.lock_case(case)
    if obstacle := obstacle_to_extending(case, now=now):
        raise Conflict.because("wrong_state", obstacle)
    message = f"It is extended only if the event should outlast {date_text(case.end_date)}."
    _require(expected_end_date > case.end_date, "expected_end_date", message)
    _require(
        reason.strip(), "reason", "Say why the need lasts, and why no other solution meets it."
    )
    second_end = case.end_date + values_on(case.end_date).whole("event_second_days") * DAY
    extension = Case(
        kind=case.kind,
        need_mw=case.need_mw if need_mw is None else need_mw,
        start_date=case.end_date + DAY,
        end_date=expected_end_date if case.extends else second_end,
        description=f"{case.description}\n\nExtended: {reason.strip()}",
        local_area=case.local_area,
        tac_areas=case.tac_areas,
        expected_end_date=expected_end_date,
        extends=case,
    )
    store_case(extension, {each.lse: each.mw for each in case.payers.all()}, actor=actor, now=now)
    for earlier in case.designations.filter(status=Status.ACCEPTED).order_by("pk"):
        ranked = ranking.candidates(extension, selectors.unoffered_mw(extension, now=now), now=now)
        if same := next((each for each in ranked if each.resource == earlier.resource), None):
            designations.offer_designation(
                actor=actor,
                now=now,
                case=extension,
                resource=same.resource,
                mw=max(min(same.mw, earlier.mw), same.least_mw),
                reason=f"It extends {earlier}.",
            )
    return extension


@transaction.atomic
def close_case(*, actor: Actor, now: datetime, case: Case, reason: str = "") -> Case:
    """What is accepted stands, and offers that wait are withdrawn."""
    actor.require(Role.COORDINATOR)
    case = designations.lock_case(case)
    designations.require_open(case)
    _require(reason.strip(), "reason", "Say why no more is bought.")
    designations.end_case(case, CaseStatus.CLOSED, reason, actor=actor, now=now)
    designations.review_showings(case, now=now)
    return case
