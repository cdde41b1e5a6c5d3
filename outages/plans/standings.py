"""The tests of a period, as far as a reader may see them."""

from dataclasses import dataclass
from datetime import datetime

from outages.plans import selectors
from outages.plans.compliance import Test
from outages.plans.in_ucap import AreaAdequacy, area_adequacy
from outages.plans.periods import Period
from outages.plans.reading import evaluations
from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.accounts.models import Organisation
from outages.tariff.months import Month


@dataclass(frozen=True)
class Result:
    month: Month
    lse: Organisation
    test: Test


def results_for(actor: Actor, period: Period, *, now: datetime) -> list[Result]:
    own = set(selectors.parties_for(actor))
    return [
        Result(evaluation.month, standing.lse, test)
        for evaluation in evaluations(period, now=now)
        for standing in evaluation.standings
        if standing.lse in own and standing.is_tested
        for test in standing.tests
        if test.required_w
    ]


def areas_for(actor: Actor, period: Period) -> list[AreaAdequacy]:
    """They sum every LSE's RA, so only staff see them."""
    return area_adequacy(period) if actor.has(*STAFF) else []
