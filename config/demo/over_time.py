"""The demo's records over time: versions, a correction, matches, a duplicate and cut cover."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from config.demo.fleet import FAULTS, Fleet, load_rows
from config.demo.script import Filed, Script
from outages.fleet.services import update_resource
from outages.platform.clock import (
    DAY,
    HOUR,
    MINUTE,
    iso_text,
    market_date,
    next_whole_hour,
    wall_clock,
)
from outages.requests.judging.proposals import filing_of
from outages.requests.models import Kind, Outage
from outages.requests.services import approve_correction, edit_outage, report_return
from outages.tariff.months import Month

_UPRATE_MW = 30
_REPORT_COLUMNS = (
    *("OUTAGE MRID", "RESOURCE ID", "OUTAGE TYPE", "NATURE OF WORK"),
    *("CURTAILMENT START DATE TIME", "CURTAILMENT END DATE TIME", "CURTAILMENT MW"),
)


def write_over_time(script: Script, fleet: Fleet, now: datetime) -> None:
    """The correction and the matches are of last month, so that they warn whoever issues it."""
    hour, month = next_whole_hour(now) - HOUR, Month.of(now)
    _write_versions(script, fleet, month)
    _write_correction(script, fleet, month - 1, at=hour - 5 * HOUR)
    _write_matches(script, fleet, month - 1, at=hour - 7 * HOUR)
    _write_late_recoding(script, fleet, month - 1, at=hour - 52 * HOUR)
    _write_duplicate(script, fleet, hour)
    _write_cut_cover(script, fleet, hour)
    _write_replacement(script, fleet, hour)


def _write_versions(script: Script, fleet: Fleet, month: Month) -> None:
    """An uprate of a unit that was charged before it, and a unit that passes to another SC."""
    uprated, sold = fleet["DESERT", "CC1"], fleet["VALLEY", "SOL1"]
    for unit, since, changes in (
        (uprated, month - 1, {"pmax_mw": Decimal(uprated.pmax_mw + _UPRATE_MW)}),
        (sold, month, {"sc": script.resources[uprated.code].sc}),
    ):
        script.run(
            update_resource,
            at=wall_clock(since.first_date - 12 * DAY, 11),
            actor=script.actors["admin"],
            resource=script.resources[unit.code],
            changes=changes,
            effective_date=since.first_date,
        )


def _failed(script: Script, filed: Filed) -> Filed:
    cause = FAULTS[filed.unit.technology][0]
    script.forced(filed, "PLANT_TROUBLE", cause)
    script.explain(filed, cause, at=filed.start_at + 4 * HOUR)
    return filed


def _days(month: Month, first: int, last: int) -> tuple[datetime, datetime]:
    day = month.first_date.replace
    return wall_clock(day(day=first), 9), wall_clock(day(day=last), 14)


def _write_correction(script: Script, fleet: Fleet, month: Month, *, at: datetime) -> None:
    unit = fleet["DESERT", "LOC1"]
    filed = _failed(script, Filed(unit, *_days(month, 8, 19), unit.pmax_mw))
    reason = "The unit was back five days sooner, as its meter shows. We missed the report."
    script.act(report_return, filed, at=at, end_at=_days(month, 8, 14)[1], reason=reason)


def _write_late_recoding(script: Script, fleet: Fleet, month: Month, *, at: datetime) -> None:
    """It is asked for after its deadline and accepted on a reason, which an auditor will see."""
    filed = _failed(script, Filed(fleet["COAST", "LOC1"], *_days(month, 6, 7), 30))

    def recode(*, outage: Outage, **details: Any) -> None:
        outage.refresh_from_db()
        filing = replace(filing_of(outage), nature_of_work="TRANSMISSION_INDUCED")
        edit_outage(outage=outage, filing=filing, version=outage.version, **details)

    def accept(*, outage: Outage, **details: Any) -> None:
        approve_correction(correction=outage.corrections.get(), **details)

    script.act(recode, filed, at=at, reason="The line's owner has only now sent its report.")
    reason = "The owner's switching log shows that the line was open."
    script.act(accept, filed, at=at + 3 * HOUR, by="coordinator", reason=reason)


def _write_matches(script: Script, fleet: Fleet, month: Month, *, at: datetime) -> None:
    """The report bears one out. Of the other it has more MW, for longer."""
    agrees = _failed(script, Filed(fleet["COAST", "LOC1"], *_days(month, 3, 4), 20))
    differs = _failed(script, Filed(fleet["DESERT", "CC1"], *_days(month, 11, 18), 150))
    reported = Filed(differs.unit, differs.start_at + 20 * MINUTE, differs.end_at + DAY, 210)
    rows = [_REPORT_COLUMNS, _report_row(9001, agrees), _report_row(9002, reported)]
    script.run(load_rows, at=at, actor=script.actors["admin"], tables={"outages": rows})


def _report_row(mrid: int, filed: Filed) -> Sequence[object]:
    period = iso_text(filed.start_at), iso_text(filed.end_at)
    return mrid, filed.unit.code, "FORCED", "PLANT_TROUBLE", *period, filed.mw


def _write_duplicate(script: Script, fleet: Fleet, hour: datetime) -> None:
    """The next shift reports the same derate again."""
    end_at = wall_clock(market_date(hour) + 2 * DAY, 22)
    for delay in (20 * MINUTE, 50 * MINUTE):
        filed = Filed(fleet["NORTH", "CC2"], hour - 7 * HOUR, end_at, 30)
        script.forced(filed, "PLANT_TROUBLE", "A feedwater pump tripped.", delay=delay)


def _write_cut_cover(script: Script, fleet: Fleet, hour: datetime) -> None:
    end_at = wall_clock(market_date(hour) + 4 * DAY, 22)
    filed = _failed(script, Filed(fleet["DESERT", "CT2"], hour - 45 * HOUR, end_at, 40))
    script.cover(filed, fleet["DESERT", "RSV1"], filed.mw, at=hour - 44 * HOUR, approve=True)
    script.revise(filed, 25, "Balancing has won back some output.", at=hour - 10 * HOUR)


def _write_replacement(script: Script, fleet: Fleet, hour: datetime) -> None:
    """It names another SC's unit, and that SC has yet to answer."""
    first = market_date(hour) + 28 * DAY
    filed = Filed(fleet["NORTH", "GEO1"], wall_clock(first, 7), wall_clock(first + 2 * DAY, 16), 30)
    script.maintenance(
        filed,
        "Cleaning a production well.",
        at=hour - 8 * HOUR,
        kind=Kind.WITH_REPLACEMENT,
        replacements=[script.share(fleet["DESERT", "RSV1"], filed.mw)],
    )
