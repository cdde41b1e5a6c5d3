"""One service for each action on a substitution."""

from substitution.services.assessing import assess_planned_outages
from substitution.services.deciding import (
    approve_automatically,
    approve_substitution,
    cancel_with_outage,
    deny_substitution,
    lapse_overdue,
)
from substitution.services.filing import (
    confirm_substitution,
    decline_substitution,
    file_substitution,
    file_substitutions,
    withdraw_substitution,
)
from substitution.services.release import (
    agree_release,
    ask_release,
    refuse_release,
    why_not_release,
)

__all__ = [
    "agree_release",
    "approve_automatically",
    "approve_substitution",
    "ask_release",
    "assess_planned_outages",
    "cancel_with_outage",
    "confirm_substitution",
    "decline_substitution",
    "deny_substitution",
    "file_substitution",
    "file_substitutions",
    "lapse_overdue",
    "refuse_release",
    "why_not_release",
    "withdraw_substitution",
]
