"""The kinds of outage, and the states of requests and of matches."""

from django.db import models


class Kind(models.TextChoices):
    FORCED = "forced", "Forced"
    WITHOUT_REPLACEMENT = "without_replacement", "Maintenance without replacement"
    PLANNED_MAINTENANCE = "planned_maintenance", "Planned maintenance"
    WITH_REPLACEMENT = "with_replacement", "Maintenance with replacement"
    OFF_PEAK = "off_peak", "Off-peak opportunity"
    SHORT_NOTICE = "short_notice", "Short notice"
    PLANNED = "planned", "Planned"
    OPPORTUNITY = "opportunity", "Opportunity"
    URGENT = "urgent", "Urgent"
    INFORMATIONAL = "informational", "Informational"


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    IN_STUDY = "in_study", "In study"
    ON_HOLD = "on_hold", "On hold"
    APPROVED = "approved"
    DENIED = "denied"
    LAPSED = "lapsed"
    CANCELLED = "cancelled"
    REPORTED = "reported"  # A report that has not begun: it needs no approval.
    OUT = "out"
    RETURNED = "returned"
    MATCHED = "matched"  # A loaded outage for which a filed one stands.


class Link(models.TextChoices):
    """How an outage follows an earlier one."""

    OVERRUN = "overrun", "Overrun"
    CONVERSION = "conversion", "Conversion"
    REFILING = "refiling", "Refiling"
    CHANGE = "change", "Extension"


WAITING = (Status.SUBMITTED, Status.IN_STUDY, Status.ON_HOLD)
VOID = (Status.DENIED, Status.LAPSED, Status.CANCELLED)
IN_EFFECT = (Status.APPROVED, Status.REPORTED, Status.OUT, Status.RETURNED)
"""The states in which an outage takes MW away and reaches settlement."""


class MatchStatus(models.TextChoices):
    AGREES = "agrees"
    DIFFERS = "differs"
    KEPT = "kept"  # They differ, and a coordinator has let the filed figures stand.
    SEPARATED = "separated"
    ENDED = "ended"  # The filed outage is no longer in effect.


LIVE_MATCHES = (MatchStatus.AGREES, MatchStatus.DIFFERS, MatchStatus.KEPT)
