"""CAISO's proposal of September 2020."""

from datetime import datetime

from outages.platform.checks import Check
from outages.platform.clock import SECOND, time_text
from outages.requests.models import Kind
from outages.requests.rules import deadlines
from outages.requests.rules.editions import draft_2015, shared
from outages.requests.rules.editions.cover import CoverRules
from outages.requests.rules.editions.shape import Bounds, Edition, Timing
from outages.requests.rules.filing import Facts, Filing
from outages.requests.rules.kinds import PROPOSAL, kinds_of
from outages.tariff.models import Standing
from outages.tariff.parameters import Values


def _planned(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    received_at = received_at.replace(microsecond=0)
    closes_at, study = deadlines.mid_range_closes_at(filing.start_at, values), "mid"
    if received_at > closes_at:
        closes_at, study = deadlines.short_range_closes_at(filing.start_at, values), "short"
    passed = received_at <= closes_at
    return [
        Check(
            code="study_deadline",
            section=PROPOSAL,
            passed=passed,
            message=f"The {study}-range study {'closes' if passed else 'closed'} on "
            f"{time_text(closes_at)}.",
            field="start",
        )
    ]


def _planned_bounds(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> Bounds:
    return Bounds(None, deadlines.short_range_closes_at(filing.start_at, values))


def _opportunity(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    closes_at = deadlines.short_range_closes_at(filing.start_at, values)
    missed = Check(
        code="study_missed",
        section=PROPOSAL,
        passed=received_at.replace(microsecond=0) > closes_at,
        message=f"Taken only after the short-range study closes, on {time_text(closes_at)}.",
        field="start",
    )
    return [missed, shared.check_not_begun(filing, received_at, PROPOSAL)]


def _opportunity_bounds(
    filing: Filing, received_at: datetime, values: Values, facts: Facts
) -> Bounds:
    opens_at = deadlines.short_range_closes_at(filing.start_at, values) + SECOND
    return Bounds(opens_at, filing.start_at - SECOND)


def _urgent(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    return [shared.check_not_begun(filing, received_at, PROPOSAL)]


def _any_time(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    return []


EDITION = Edition(
    code="2020",
    audience="For studying that proposal, with its UCAP and its outage studies.",
    standing=Standing.TARIFF,
    source="CAISO's 2020 proposal",
    kinds=kinds_of("2020"),
    usual_kind=Kind.PLANNED,
    maintenance="Filed in time for a study, and denied without a substitute at the showing.",
    timings={
        Kind.FORCED: shared.FORCED,
        Kind.PLANNED: Timing(_planned, _planned_bounds),
        Kind.OPPORTUNITY: Timing(_opportunity, _opportunity_bounds),
        Kind.URGENT: Timing(_urgent, lambda filing, *_: Bounds(None, filing.start_at - SECOND)),
        Kind.INFORMATIONAL: Timing(_any_time, lambda *_: Bounds()),
    },
    cover=CoverRules(),
    plans=draft_2015.EDITION.plans,
    measures_in_ucap=True,
    checks_import_contracts=True,
)
