"""The ten factors of 9.3.10.6, and what RA Desk's own data shows for each."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import QuerySet

from outages.platform.audit.selectors import history_of
from outages.platform.checks import Check
from outages.platform.clock import (
    DAY,
    HOUR,
    OPEN_END,
    date_text,
    market_date,
    period_text,
    time_text,
)
from outages.platform.units import count_text, mw_text, number_text
from outages.requests.capacity.headroom import daily_headroom
from outages.requests.models import IN_EFFECT, Change, Kind, Link, Outage, Segment, Status
from outages.requirements.selectors import required_by_month
from outages.reviews.models import Explanation
from outages.tariff.parameters import Values, values_on

DAYS_SCREENED = 31 * DAY
FEWEST_TO_COMPARE = 3
ASSUMED = "an assumed threshold"


@dataclass(frozen=True)
class Evidence:
    message: str
    is_flag: bool = False
    can_tell: bool = True


def _unknown(message: str) -> Callable[[Outage, datetime, Values], Evidence]:
    return lambda outage, now, values: Evidence(message, can_tell=False)


def _market_conditions(outage: Outage, now: datetime, values: Values) -> Evidence:
    end_at = min(max(outage.end_at, outage.start_at + HOUR), outage.start_at + DAYS_SCREENED)
    unseen = "Prices and Exceptional Dispatches are not on file."
    if not required_by_month(market_date(outage.start_at), market_date(end_at)):
        return Evidence(f"{unseen} Nor is an RA requirement for its days.", can_tell=False)
    days = daily_headroom(outage.start_at, end_at)
    short = [(mw, day.date) for day in days if (mw := day.headroom_mw or Decimal(0)) < 0]
    if not short:
        return Evidence(f"The system is not short of RA on its days. {unseen}")
    mw, day = min(short)
    message = (
        f"The system is short of RA on {len(short)} of its days, "
        f"by up to {mw_text(-mw)} on {date_text(day)}. {unseen}"
    )
    return Evidence(message, is_flag=True)


def _denied_request(outage: Outage, now: datetime, values: Values) -> Evidence:
    """A request to turn this very outage into maintenance is no sign: it came afterwards."""
    days = values.whole("review_denial_days")
    denied = {"status": Status.DENIED, "decided_at__lt": outage.end_at}
    requests: list[Outage | Change] = [
        *outage.resource.outages.filter(**denied).exclude(follows=outage, link=Link.CONVERSION),
        *Change.objects.filter(outage__resource=outage.resource, **denied),
    ]
    for each in sorted(requests, key=lambda each: each.received_at, reverse=True):
        denied_at = each.decided_at or each.received_at
        overlaps = each.start_at < outage.end_at and each.end_at > outage.start_at
        if overlaps or timedelta(0) <= outage.start_at - denied_at <= days * DAY:
            message = (
                f"{each} was denied on {time_text(denied_at)}. It asked for "
                f"{period_text(each.start_at, each.end_at)}"
                f"{', which this outage overlaps' if overlaps else ''}."
            )
            return Evidence(message, is_flag=True)
    return Evidence(
        f"No request was denied for its period, or in the {count_text(days, 'day')} before it"
        f"{values.caveat('review_denial_days', ASSUMED)}."
    )


def _flagged_checks(outage: Outage, *codes: str) -> str:
    entries = history_of(outage).filter(flagged=True).order_by("pk")
    return " ".join(
        f"{time_text(at)}: {check['message']}"
        for at, checks in entries.values_list("at", "checks")
        for check in checks
        if check["code"] in codes and Check(**check).flags
    )


def _notice(outage: Outage, now: datetime, values: Values) -> Evidence:
    if outage.load_id:
        return Evidence("A loaded outage has no time of notice.", can_tell=False)
    if flagged := _flagged_checks(outage, "reported_in_time", "restatement"):
        return Evidence(flagged, is_flag=True)
    return Evidence("It was reported in time, and its past has not been restated late.")


def _times_out(outages: QuerySet[Outage], now: datetime) -> list[timedelta]:
    """By their steps: a derate that recurs each afternoon is not out in between."""
    found: dict[int, timedelta] = defaultdict(timedelta)
    steps = Segment.objects.filter(outage__in=outages).values_list("outage", "start_at", "end_at")
    for pk, first, last in steps:
        found[pk] += (max(now, first) if last == OPEN_END else last) - first
    return list(found.values())


def _history(outage: Outage, now: datetime, values: Values) -> Evidence:
    earlier = outage.resource.outages.filter(
        kind=Kind.FORCED,
        status__in=IN_EFFECT,
        end_at__lte=outage.start_at,
        end_at__gt=outage.start_at - 365 * DAY,
    ).exclude(pk=outage.pk)
    lengths = _times_out(earlier, now)
    count = count_text(len(lengths), "forced outage")
    if len(lengths) < FEWEST_TO_COMPARE:
        return Evidence(f"The year before had {count}, too few to compare.", can_tell=False)
    own = sum(_times_out(Outage.objects.filter(pk=outage.pk), now), timedelta())
    hours, longest = (Decimal(int(each.total_seconds())) / 3600 for each in (own, max(lengths)))
    multiple = values.number("review_length_multiple")
    message = (
        f"It lasts {number_text(hours, 1)} hours. The longest of {count} in the year before "
        f"lasted {number_text(longest, 1)}. A flag takes over {number_text(multiple)} times that"
        f"{values.caveat('review_length_multiple', ASSUMED)}."
    )
    return Evidence(message, is_flag=hours > multiple * longest)


def _extension(outage: Outage, now: datetime, values: Values) -> Evidence:
    if outage.load_id:
        return Evidence("A loaded outage has no record of its extensions.", can_tell=False)
    if flagged := _flagged_checks(outage, "extension_notice"):
        return Evidence(flagged, is_flag=True)
    return Evidence("It has not been extended at short notice.")


def _explanation(outage: Outage, now: datetime, values: Values) -> Evidence:
    if outage.load_id:
        return Evidence("A loaded outage has no explanation on file.", can_tell=False)
    explanation = Explanation.objects.filter(outage=outage).first()
    if explanation is None or explanation.due_at is None:
        return Evidence("No explanation is due.")
    given = explanation.given_at
    outcome = f"It was given on {time_text(given)}." if given else "It has not been given."
    message = f"The explanation is due by {time_text(explanation.due_at)}. {outcome}"
    return Evidence(message, is_flag=explanation.status_at(now) in ("late", "overdue"))


@dataclass(frozen=True)
class Factor:
    code: str
    question: str
    examine: Callable[[Outage, datetime, Values], Evidence]


FACTORS = (
    Factor(
        "market_conditions",
        "Did it come at a time when it could move prices or Exceptional Dispatch costs?",
        _market_conditions,
    ),
    Factor(
        "bids",
        "Did the bids of the operator's or the SC's units change with it?",
        _unknown("Judge this from any bids on the resource's page."),
    ),
    Factor("denied_request", "Had a request for this unit just been denied?", _denied_request),
    Factor("notice", "Does its notice disagree with later reports, or with the cause?", _notice),
    Factor("history", "Is it, or its length, unlike this unit's or similar units' past?", _history),
    Factor(
        "congestion", "Did it cause or worsen congestion?", _unknown("Congestion is not on file.")
    ),
    Factor("extension", "Was it extended with little or no notice?", _extension),
    Factor(
        "alternatives",
        "Could the operator have solved the problem another way?",
        _unknown("Judge this from the cause that the SC gives."),
    ),
    Factor(
        "effort",
        "Did the operator fail to take reasonable steps to keep it short?",
        _unknown("Judge this from the remedy that the SC gives."),
    ),
    Factor("explanation", "Was the explanation, or requested information, late?", _explanation),
)
CODES = tuple(factor.code for factor in FACTORS)


def examine(outage: Outage, *, now: datetime) -> list[tuple[Factor, Evidence]]:
    values = values_on(market_date(now))
    return [(factor, factor.examine(outage, now, values)) for factor in FACTORS]
