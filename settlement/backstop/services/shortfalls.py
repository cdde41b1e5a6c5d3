"""Opens a case for what LSEs still lack when a showing closes, after the others' surplus."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

from outages.plans.compliance import Evaluation
from outages.plans.models import Cure, Deficiency, Showing
from outages.platform.accounts.actors import SCHEDULER
from outages.platform.accounts.models import Organisation
from outages.platform.clock import DAY
from outages.tariff.months import Month
from settlement.backstop import precedence
from settlement.backstop.models import TURNS, Case, CaseStatus, Kind, Status, open_during
from settlement.backstop.services.cases import store_case
from settlement.backstop.services.designations import end_case
from settlement.backstop.uncured import Uncured

Payers = dict[Organisation, Decimal]


def open_cases(
    *, showing: Showing, evaluations: list[Evaluation], now: datetime, **_: object
) -> None:
    """Each kind in its turn, for what the cases before it leave."""
    period = showing.period
    uncured = Uncured(now, read={(period, each.month): each for each in evaluations})
    for turn, kinds in enumerate(TURNS):
        rows = list(showing.deficiencies.filter(status=Cure.UNCURED, kind__in=kinds))
        earlier = open_during(period.first_date, period.last_date, before_turn=turn)
        _restate(showing, kinds, rows, precedence.after(earlier if rows else (), uncured))


def _restate(showing: Showing, kinds: Sequence[str], rows: list[Deficiency], left: Uncured) -> None:
    """A changed need replaces an open case, unless MW have been accepted under it."""
    cases = Case.objects.filter(showing=showing, kind__in=kinds).exclude(
        status__in=(CaseStatus.SUPERSEDED, CaseStatus.PROCURED)
    )
    fixed = [
        case
        for case in cases
        if case.status != CaseStatus.OPEN or case.designations.filter(status=Status.ACCEPTED)
    ]
    loose = {
        _content(case, {each.lse: each.mw for each in case.payers.all()}): case
        for case in cases
        if case not in fixed
    }
    for case, payers in _joined(list(_monthly(showing, rows, fixed, left))):
        if not loose.pop(_content(case, payers), None):
            store_case(case, payers, actor=SCHEDULER, now=left.now)
    for case in loose.values():
        why = "The deficiency has changed."
        end_case(case, CaseStatus.SUPERSEDED, why, actor=SCHEDULER, now=left.now)


def _content(case: Case, payers: Payers) -> tuple[object, ...]:
    need = case.kind, tuple(case.tac_areas), case.need_mw, frozenset(payers.items())
    return need, case.start_date, case.end_date


def _payers(
    evaluation: Evaluation, kind: str, area: str, liable: set[int], first_date: date
) -> Payers:
    short: Payers = defaultdict(Decimal)
    liable = liable & {e.lse.pk for e in evaluation.standings if e.enters_total(kind)}
    for each in evaluation.findings:
        if (each.kind, each.tac_area) == (kind, area) and each.lse.pk in liable:
            short[each.lse] += evaluation.worst_mw(each.daily, first_date)
    return {lse: mw for lse, mw in short.items() if mw}


def _monthly(
    showing: Showing, rows: list[Deficiency], fixed: list[Case], left: Uncured
) -> Iterator[tuple[Case, Payers]]:
    short: dict[tuple[str, str, Month], set[int]] = defaultdict(set)
    for row in rows:
        short[row.kind, row.tac_area, row.month].add(row.lse_id)
    for (kind, area, month), liable in sorted(short.items()):
        evaluation, areas = left.evaluation(showing.period, month), [area] if area else []
        is_taken = any((c.kind, c.tac_areas) == (kind, areas) and month in c.months for c in fixed)
        need_mw = evaluation.shortfall_mw(kind, area, liable, first_date=left.first_date)
        if need_mw and not is_taken:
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
            yield case, _payers(evaluation, kind, area, liable, left.first_date)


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
