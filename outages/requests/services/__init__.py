"""One service for each action on an outage or a change request."""

from outages.requests.assessment import check_filing
from outages.requests.services.actuals import report_return, report_start
from outages.requests.services.cancelling import cancel_outage, why_not_cancel, withdraw_change
from outages.requests.services.clockwork import follow_clock
from outages.requests.services.decisions import (
    approve_change,
    approve_outage,
    deny_change,
    deny_outage,
    hold_change,
    hold_outage,
    study_change,
    study_outage,
)
from outages.requests.services.edits import edit_outage, request_change
from outages.requests.services.filing import file_outage, save_draft, submit_outage
from outages.requests.services.locks import lock_outage, require_version

__all__ = [
    "approve_change",
    "approve_outage",
    "cancel_outage",
    "check_filing",
    "deny_change",
    "deny_outage",
    "edit_outage",
    "file_outage",
    "follow_clock",
    "hold_change",
    "hold_outage",
    "lock_outage",
    "report_return",
    "report_start",
    "request_change",
    "require_version",
    "save_draft",
    "study_change",
    "study_outage",
    "submit_outage",
    "why_not_cancel",
    "withdraw_change",
]
