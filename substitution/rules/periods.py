"""The period that its edition gives a request for cover, and when it must be answered by."""

from dataclasses import replace
from datetime import datetime

from outages.platform.checks import Check, Severity
from outages.platform.clock import DAY, MINUTE, market_date, period_text, wall_clock
from outages.requests.models import Outage
from outages.requests.rules.editions import CoverRules, Edition, edition_at, edition_of, terms_of
from outages.requests.rules.kinds import MANUAL
from outages.tariff.parameters import values_on
from substitution.models import Market, Substitution
from substitution.rules import cover_rules
from substitution.rules.cover_rules import Cover


def edition_for(outage: Outage, now: datetime) -> Edition:
    """That of cover filed now. The substitutes that an edition demands stay under it."""
    return edition_of(outage) if terms_of(outage).has_duty else edition_at(now)


def markets_for(outage: Outage) -> list[Market]:
    return [Market.DAY_AHEAD] if terms_of(outage).has_duty else list(Market)


def first_start(outage: Outage, market: str, *, now: datetime) -> datetime:
    """Of cover that is filed now for all of an outage that it can still reach."""
    by, values = edition_for(outage, now).cover, values_on(market_date(now))
    opens_at = by.opening(outage.start_at, is_real_time=market == Market.REAL_TIME)
    return max(opens_at, cover_rules.earliest_start(market, received_at=now, values=values))


def least_end(cover: Cover, outage: Outage, by: CoverRules, received_at: datetime) -> datetime:
    if cover.market != Market.REAL_TIME:
        return cover.start_at
    return by.least_end_at(cover.start_at, outage.end_at, received_at=received_at)


def as_allowed(
    asked: Cover, outage: Outage, by: CoverRules, *, now: datetime
) -> tuple[Cover, list[Check]]:
    """With the period that the rules give it. The first check is of its start."""
    is_real_time = asked.market == Market.REAL_TIME
    whole = replace(
        asked,
        start_at=by.opening(asked.start_at, is_real_time=is_real_time),
        end_at=by.closing(asked.end_at, is_real_time=is_real_time),
    )
    start_at, timing = cover_rules.start_at_filing(
        whole, now=now, values=values_on(market_date(now))
    )
    cover = replace(whole, start_at=start_at)
    if timing.blocks:
        return cover, [timing]
    cover = replace(cover, end_at=max(cover.end_at, least_end(cover, outage, by, now)))
    is_wider = cover.start_at < asked.start_at or cover.end_at > asked.end_at
    return cover, [timing, *([_note_widened(cover)] if is_wider else [])]


def widening_text(market: str, start_at: datetime, end_at: datetime) -> str:
    why = "Day-ahead cover is for whole days"
    if market == Market.REAL_TIME:
        why = "Real-time cover starts on the hour, and lasts through the next day of the outage"
    return f"{why}, so it is widened: {period_text(start_at, end_at)}."


def _note_widened(cover: Cover) -> Check:
    return Check(
        code="widened",
        section=f"{MANUAL} 9.3.6.1",
        passed=False,
        severity=Severity.NOTE,
        message=widening_text(cover.market, cover.start_at, cover.end_at),
    )


def answer_by_at(substitution: Substitution) -> datetime:
    """When it must be confirmed and approved by, if none of it is to be lost."""
    start_at: datetime = substitution.start_at
    if not substitution.received_under.cover.approves_by_cutoff:
        return start_at
    cutoff_at = file_by_at(substitution.market, start_at)
    if substitution.market == Market.REAL_TIME:
        return cutoff_at
    return min(cutoff_at, substitution.outage.condition_due_at or cutoff_at)


def file_by_at(market: str, start_at: datetime) -> datetime:
    """The last moment at which cover can be asked for with this start."""
    values = values_on(day := market_date(start_at))
    if market == Market.REAL_TIME:
        hour_at = start_at.replace(minute=0, second=0)
        return hour_at - values.whole("real_time_lead_minutes") * MINUTE
    return wall_clock(day - DAY, values.whole("day_ahead_cutoff_hour"))
