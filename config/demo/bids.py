"""The demo's bids: whole months of a few units, and a few complete days of them all."""

from collections.abc import Container, Iterator, Sequence

from config.demo.fleet import Unit
from outages.tariff.months import Month
from settlement.availability.basis import hours_of

BID_COLUMNS = (
    *("resource_id", "trade_date", "hour_ending", "market"),
    *("self_schedule_mw", "offered_mw", "offered_min_mw"),
)
SELF_SCHEDULED_DAYS, _COMPLETE_DAYS = (6, 7), range(1, 6)


def bid_rows(
    unit: Unit, month: Month, *, days: Container[int] = range(1, 32), lost_days: Container[int] = ()
) -> Iterator[Sequence[object]]:
    """It offers its whole range. On `lost_days` the day-ahead file stops at hour 12."""
    hours, charges = hours_of(month), unit.pmin_mw < 0
    offer = unit.pmax_mw, unit.pmin_mw if charges else ""
    for day, ending in zip(hours.day.tolist(), hours.ending.tolist(), strict=True):
        if day not in days:
            continue
        hour = unit.code, month.first_date.replace(day=day), ending
        is_scheduled = day in SELF_SCHEDULED_DAYS and 18 <= ending <= 20 and not charges
        yield *hour, "RT", unit.pmax_mw * 3 // 4 * is_scheduled, *offer
        if day not in lost_days or ending <= 12:
            yield *hour, "DA", 0, *offer


def complete_days(
    units: Sequence[Unit], month: Month, *, silent: Unit
) -> dict[str, list[Sequence[object]]]:
    """Tables for the month's first days. `silent` bids on only one, so it meets nothing after."""
    rows: list[Sequence[object]] = [BID_COLUMNS]
    for unit in units:
        rows += bid_rows(unit, month, days=_COMPLETE_DAYS[:1] if unit == silent else _COMPLETE_DAYS)
    period = month.first_date, month.first_date.replace(day=_COMPLETE_DAYS[-1])
    return {"bids": rows, "complete_bids": [("start_date", "end_date"), period]}
