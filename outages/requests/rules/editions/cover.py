"""How an edition measures cover: at each instant, or by the day."""

from datetime import datetime

from outages.platform.clock import (
    DAY,
    HOUR,
    OPEN_END,
    last_date,
    market_date,
    next_whole_hour,
    wall_clock,
    whole_days,
)
from outages.tariff.calendar import first_day_ahead_at
from outages.tariff.parameters import Values
from outages.tariff.steps import Steps

Period = tuple[datetime, datetime]


class CoverRules:
    """As 40.9.3.6 has them: cover is for any part of an outage, and fits at every instant."""

    is_by_the_day = False
    """For free MW, and for the MW in force. Cover that has begun then ends only by a release."""
    approves_by_cutoff = False
    shares_with_exports = False
    names_replacements = True
    """For RA that is sold after an outage's approval."""
    summary = "For any hours of an outage. It follows the need, or is released from the next hour."
    release_hint = "If blank, the next whole hour."

    def need(self, taken: Steps) -> Steps:
        """The MW of cover that the RA `taken` away allows."""
        return taken

    def steady(self, free: Steps) -> Steps:
        """The part of some free MW that cover can use."""
        return free

    def reach(self, start_at: datetime, end_at: datetime) -> Period:
        """The time in which an outage of this period may be covered."""
        return start_at, end_at

    def opening(self, instant: datetime, *, is_real_time: bool) -> datetime:
        """The latest start of cover that is to include an instant."""
        return instant

    def closing(self, instant: datetime, *, is_real_time: bool) -> datetime:
        """The earliest end of cover that is to last until an instant."""
        return instant

    def least_end_at(
        self, start_at: datetime, outage_end_at: datetime, *, received_at: datetime
    ) -> datetime:
        """Until when real-time cover must run."""
        return start_at

    def release_at(self, asked_at: datetime | None, *, now: datetime, values: Values) -> datetime:
        """When a release that is agreed now takes effect."""
        return max(asked_at or now, next_whole_hour(now))


class DailyCoverRules(CoverRules):
    """As the manual's 9.3.4, 9.3.6 and 9.4 have them."""

    is_by_the_day = approves_by_cutoff = shares_with_exports = True
    names_replacements = False
    summary = "By the day, and approved by its cut-off. Once begun, it ends only by a release."
    release_hint = "At the end of a day. If blank, the first that the day-ahead cut-off allows."

    def need(self, taken: Steps) -> Steps:
        return taken.daily_peaks().during(*taken.period)

    def steady(self, free: Steps) -> Steps:
        return free.daily_lows()

    def reach(self, start_at: datetime, end_at: datetime) -> Period:
        first, last = whole_days(start_at, end_at)
        return first, OPEN_END if end_at == OPEN_END else last

    def opening(self, instant: datetime, *, is_real_time: bool) -> datetime:
        if not is_real_time:
            return wall_clock(market_date(instant))
        return instant if (hour := next_whole_hour(instant)) == instant else hour - HOUR

    def closing(self, instant: datetime, *, is_real_time: bool) -> datetime:
        return instant if is_real_time else wall_clock(last_date(instant), 24)

    def least_end_at(
        self, start_at: datetime, outage_end_at: datetime, *, received_at: datetime
    ) -> datetime:
        """Cover that starts later than the day after its receipt counts from its own first day."""
        received_date, start_date = market_date(received_at), market_date(start_at)
        next_date = (received_date if start_date <= received_date + DAY else start_date) + DAY
        return wall_clock(next_date, 24) if outage_end_at > wall_clock(next_date) else start_at

    def release_at(self, asked_at: datetime | None, *, now: datetime, values: Values) -> datetime:
        soonest_at = first_day_ahead_at(now, values)
        return max(self.closing(asked_at or now, is_real_time=False), soonest_at)
