"""Opens a case for what LSEs still lack when a showing closes, after the others' surplus."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from outages.plans.compliance import Evaluation
from outages.plans.models import Cure, Shortfall, Showing
from outages.platform.accounts.actors import SCHEDULER
from outages.platform.accounts.models import Organisation
from outages.platform.clock import DAY, market_date
from settlement.backstop.models import Case, CaseStatus, Kind, Status
from settlement.backstop.services.cases import store_case
from settlement.backstop.services.designations import end_case

Payers = dict[Organisation, Decimal]


def open_cases(
    *, showing: Showing, evaluations: list[Evaluation], now: datetime, **_: object
) -> None:
    """A late cure replaces an open case, unless MW have been accepted under it."""
    cases = Case.objects.filter(showing=showing).exclude(status=CaseStatus.SUPERSEDED)
    fixed = [
        case
        for case in cases
        if case.status != CaseStatus.OPEN or case.designations.filter(status=Status.ACCEPTED)
    ]
    wanted = _joined(list(_monthly(showing, evaluations, fixed, market_date(now))))
    loose = {
        _content(case, {each.lse: each.mw for each in case.payers.all()}): case
        for case in cases
        if case not in fixed
    }
    for case, payers in wanted:
        if not loose.pop(_content(case, payers), None):
            store_case(case, payers, actor=SCHEDULER, now=now)
    for case in loose.values():
        end_case(
            case, CaseStatus.SUPERSEDED, "The deficiency has changed.", actor=SCHEDULER, now=now
        )


def _content(case: Case, payers: Payers) -> tuple[object, ...]:
    need = case.kind, tuple(case.tac_areas), case.need_mw, frozenset(payers.items())
    return need, case.start_date, case.end_date


def _monthly(
    showing: Showing, evaluations: list[Evaluation], fixed: list[Case], today: date
) -> Iterator[tuple[Case, Payers]]:
    short: dict[tuple[str, str, date], Counter[Organisation]] = defaultdict(Counter)
    for row in showing.deficiencies.filter(status=Cure.UNCURED).exclude(kind=Shortfall.MISMATCH):
        short[row.kind, row.tac_area, row.month_date][row.lse] += row.mw
    by_month = {each.month.first_date: each for each in evaluations}
    for (kind, area, first_date), payers in sorted(short.items()):
        evaluation, areas = by_month[first_date], [area] if area else []
        month = evaluation.month
        is_taken = any((c.kind, c.tac_areas) == (kind, areas) and month in c.months for c in fixed)
        need_mw = evaluation.shortfall_mw(kind, area, {lse.pk for lse in payers})
        if need_mw and not is_taken and month.last_date > today:
            place = f" in {area}" * bool(area)
            case = Case(
                kind=kind,
                need_mw=need_mw,
                tac_areas=areas,
                start_date=month.first_date,
                end_date=month.last_date,
                showing=showing,
                description=f"{Kind(kind).label}{place} in the plans for {showing.period.label}, "
                "which was not cured in time or met by other LSEs' surplus.",
            )
            yield case, {lse: Decimal(mw) for lse, mw in payers.items()}


def _joined(monthly: list[tuple[Case, Payers]]) -> list[tuple[Case, Payers]]:
    """A yearly showing's months make one term while their need stays the same."""
    joined: list[tuple[Case, Payers]] = []
    for case, payers in monthly:
        is_alike = joined and _content(*joined[-1])[0] == _content(case, payers)[0]
        if is_alike and joined[-1][0].end_date + DAY == case.start_date:
            joined[-1][0].end_date = case.end_date
        else:
            joined.append((case, payers))
    return joined
