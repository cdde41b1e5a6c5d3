"""CAISO's rules since July 2021, from chapters 4 and 9 of its Reliability Requirements manual."""

from dataclasses import replace
from datetime import datetime

from outages.platform.checks import Check
from outages.platform.clock import DAY, market_date
from outages.requests.models import Kind
from outages.requests.rules import deadlines
from outages.requests.rules.editions import shared
from outages.requests.rules.editions.cover import DailyCoverRules
from outages.requests.rules.editions.shape import Bounds, Edition, PlanRules, Timing
from outages.requests.rules.filing import Facts, Filing
from outages.requests.rules.kinds import TERMS, Terms, kinds_of
from outages.tariff.models import Standing
from outages.tariff.parameters import Values

_NOTICE = "planned_notice_days"


def _planned(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    return [shared.check_notice(filing, received_at, values, "9.3.1.3", _NOTICE)]


def _off_peak(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    return [*_planned(filing, received_at, values), shared.check_off_peak(filing, values)]


def _bounds(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> Bounds:
    last_date = market_date(filing.start_at) - values.whole(_NOTICE) * DAY
    return Bounds(None, deadlines.last_second(last_date))


EDITION = Edition(
    code="2021",
    audience="For anyone who schedules real outages: CAISO applies these today.",
    standing=Standing.PUBLISHED,
    source="CAISO's Reliability Requirements manual, chapters 4 and 9",
    kinds=kinds_of("2021")
    | {
        Kind.SHORT_NOTICE: replace(TERMS[Kind.SHORT_NOTICE], excuses_any_notice=True),
        Kind.PLANNED: Terms(
            summary="Its RA needs substitutes by a deadline, or it is denied.",
            section="9.3.1.3",
            editions=("2021",),
            has_duty=True,
        ),
    },
    usual_kind=Kind.PLANNED,
    maintenance="Denied unless all its RA has substitutes a day after the run that first sees it.",
    timings={
        Kind.FORCED: shared.FORCED,
        Kind.OFF_PEAK: Timing(_off_peak, _bounds),
        Kind.SHORT_NOTICE: shared.SHORT_NOTICE,
        Kind.PLANNED: Timing(_planned, _bounds),
    },
    cover=DailyCoverRules(),
    plans=PlanRules(
        notice_days="plan_results_days",
        correction_days="plan_lock_days",
        locks_supply=True,
        is_level=True,
        mw_places=2,
        excuses_small_needs=True,
    ),
)
