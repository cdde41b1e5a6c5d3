"""The tables of outages and of the requests about them."""

from outages.requests.models.changes import Change, Days, Replacement
from outages.requests.models.corrections import Correction, Match
from outages.requests.models.duties import DailyAssessment, Duty
from outages.requests.models.outages import (
    IS_HISTORY,
    MAX_RETURN_MINUTES,
    EarlierCurve,
    Outage,
    OverlappingRow,
    Request,
    Segment,
    edition_field,
    nature_label,
    return_minutes_field,
)
from outages.requests.models.states import (
    IN_EFFECT,
    LIVE_MATCHES,
    VOID,
    WAITING,
    Kind,
    Link,
    MatchStatus,
    Status,
)

__all__ = [
    "IN_EFFECT",
    "IS_HISTORY",
    "LIVE_MATCHES",
    "MAX_RETURN_MINUTES",
    "VOID",
    "WAITING",
    "Change",
    "Correction",
    "DailyAssessment",
    "Days",
    "Duty",
    "EarlierCurve",
    "Kind",
    "Link",
    "Match",
    "MatchStatus",
    "Outage",
    "OverlappingRow",
    "Replacement",
    "Request",
    "Segment",
    "Status",
    "edition_field",
    "nature_label",
    "return_minutes_field",
]
