"""The rules of filing and approving an outage (9.3.1.3.3, 9.3.10), as pure functions."""

from outages.requests.rules.approval import approval_checks, check_order, earliest_approval_date
from outages.requests.rules.checklist import filing_checks
from outages.requests.rules.filing import Facts, Filing, check_period
from outages.requests.rules.reporting import discovery_time
from outages.requests.rules.windows import WINDOWS, open_kinds

__all__ = [
    "WINDOWS",
    "Facts",
    "Filing",
    "approval_checks",
    "check_order",
    "check_period",
    "discovery_time",
    "earliest_approval_date",
    "filing_checks",
    "open_kinds",
]
