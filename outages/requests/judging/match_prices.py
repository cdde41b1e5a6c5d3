"""What each way of settling a match would do to its resource's charges."""

from dataclasses import replace
from datetime import datetime

from outages.platform.clock import from_epoch
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging import duplicates, elapsed_time
from outages.requests.judging.quotes import Quote, pricer_for
from outages.requests.models import Match, Status


def decision_quotes(match: Match, *, now: datetime) -> dict[str, Quote]:
    filed, loaded = match.filed, duplicates.reported_as(match.filed)
    counting = (each for each in loaded if each.status != Status.MATCHED)
    joined = sum((Scenario.restating(each, None, now) for each in counting), Scenario())
    reported = duplicates.reported_course(filed, loaded)
    scenarios = {
        "The report's figures": joined
        + elapsed_time.outlook(filed, reported, since=from_epoch(0), now=now).scenario,
        "The filed figures": joined,
        "Two events": Scenario.of_outage(match.loaded, match.loaded.course)
        if match.counts_once
        else Scenario(),
    }
    start_at = min(each.start_at for each in (filed, *loaded))
    end_at = max(min(filed.end_at, now), *(each.end_at for each in loaded))
    months, pricer = (
        elapsed_time.months_of(start_at, max(start_at, end_at)),
        pricer_for([filed.resource]),
    )
    return {name: pricer.quote(replace(each, months=months)) for name, each in scenarios.items()}
