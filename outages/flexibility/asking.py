"""The years that a page or a route is about, where the reader names none."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from outages.flexibility.models import submissions_close_at
from outages.flexibility.study import latest_year_read
from outages.platform.clock import market_date


def need_years(asked: Mapping[str, Any], now: datetime) -> tuple[int, int]:
    """The RA year, and that of its readings."""
    year = asked.get("year") or latest_year_read() or market_date(now).year + 1
    return year, asked.get("readings_year") or year


def last_closed_year(now: datetime) -> int:
    year = market_date(now).year
    return year if now >= submissions_close_at(year) else year - 1


def open_year(now: datetime) -> int:
    """That of the submission which SCs may write."""
    return last_closed_year(now) + 1
