"""What may soon change a month's amounts. These warn whoever issues it, and stop nothing."""

from collections.abc import Callable, Iterator

from outages.platform.accounts.actors import SCHEDULER
from outages.platform.checks import Check, Severity
from outages.platform.units import count_text, names_text, usd_text
from outages.requests.selectors import unsettled_matches, waiting_corrections
from settlement import scp
from settlement.statements import selectors
from settlement.statements.computing.amounts import UNSHARED
from settlement.statements.models import Run

_YET = "Coordinators have yet to"
_open_disputes: list[Callable[[Run], int]] = []


def count_disputes_with(count: Callable[[Run], int]) -> None:
    """Disputes are built on statements, so they say how to count those open on a run's month."""
    _open_disputes.append(count)


def cautions(run: Run) -> list[Check]:
    found = (*_of_month_before(run), *_of_bids(run), *_of_outages(run), *_of_neutrality(run))
    return [
        Check(code=code, section="", passed=False, severity=Severity.FLAG, message=message)
        for code, message in found
    ]


def _of_month_before(run: Run) -> Iterator[tuple[str, str]]:
    before = selectors.issued_run(run.month - 1)
    if before is None or not before.rolls_over:
        return
    opens = "so this month may open with another amount"
    if before.is_stale:
        yield "month_before_stale", f"The statement for {before.month.label} is stale, {opens}."
    if count := sum(each(before) for each in _open_disputes):
        yield (
            "month_before_disputed",
            f"{before.month.label} has {count_text(count, 'open dispute')}, {opens}.",
        )


def _of_neutrality(run: Run) -> Iterator[tuple[str, str]]:
    if UNSHARED in run.notes:
        advice = "Load the SCs' metered demand, and run the month again."
        yield "neutrality_unshared", f"The neutrality credit goes to nobody. {advice}"


def _of_bids(run: Run) -> Iterator[tuple[str, str]]:
    """With no bid on file at all, the month is outage-based by choice, and says so."""
    workings = list(run.lines.values_list("resource__code", "working__unbid_days"))
    if all(days is None for _, days in workings):
        return
    missing = []
    if gaps := sorted({code for code, days in workings if days}):
        missing.append(f"some days of {names_text(gaps)}")
    if run.rules != scp.NAME and (silent := {code for code, days in workings if days is None}):
        missing.append(f"every day of {count_text(len(silent), 'resource')}")
    if missing:
        advice = "If no bid was made, mark the days complete and run the month again."
        yield (
            "bids_missing",
            f"Bids are missing for {' and '.join(missing)}, so PMax is taken. {advice}",
        )


def _of_outages(run: Run) -> Iterator[tuple[str, str]]:
    first, last = run.month.start_at, run.month.end_at
    if waiting := waiting_corrections(SCHEDULER).filter(start_at__lt=last, end_at__gt=first):
        count, stake = (
            count_text(len(waiting), "correction"),
            sum(e.stake_usd or 0 for e in waiting),
        )
        yield "corrections_waiting", f"{_YET} decide {count}, with {usd_text(stake)} at stake."
    during = {"loaded__start_at__lt": last, "loaded__end_at__gt": first}
    if number := unsettled_matches(SCHEDULER).filter(**during).count():
        count = count_text(number, "difference")
        yield "matches_unsettled", f"{_YET} settle {count} from CAISO's report."
