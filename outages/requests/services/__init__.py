"""One service for each action on an outage or a change request."""

from outages.requests.judging.assessment import check_filing
from outages.requests.services.actuals import report_return, report_start
from outages.requests.services.cancelling import (
    cancel_outage,
    why_not_cancel,
    withdraw_change,
    withdraw_outage,
)
from outages.requests.services.clockwork import follow_clock
from outages.requests.services.corrections import (
    approve_correction,
    deny_correction,
    withdraw_correction,
)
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
from outages.requests.services.matching import keep_filed, separate_match, take_report
from outages.requests.services.replacing import confirm_replacement, decline_replacement
from outages.requests.services.series import cancel_series, file_series

__all__ = [
    "approve_change",
    "approve_correction",
    "approve_outage",
    "cancel_outage",
    "cancel_series",
    "check_filing",
    "confirm_replacement",
    "decline_replacement",
    "deny_change",
    "deny_correction",
    "deny_outage",
    "edit_outage",
    "file_outage",
    "file_series",
    "follow_clock",
    "hold_change",
    "hold_outage",
    "keep_filed",
    "lock_outage",
    "report_return",
    "report_start",
    "request_change",
    "require_version",
    "save_draft",
    "separate_match",
    "study_change",
    "study_outage",
    "submit_outage",
    "take_report",
    "why_not_cancel",
    "withdraw_change",
    "withdraw_correction",
    "withdraw_outage",
]
