"""What sets each kind of outage apart, as the edition that brought it in has it.

A later edition may set other terms for a kind: `rules.editions.terms_of` gives a record's own.
"""

from dataclasses import dataclass

from outages.requests.models import Kind
from outages.tariff.parameters import Values

PROPOSAL = "2020 proposal"
"""Stands where a tariff section would: the 2020 edition has no section numbers."""
MANUAL = "manual"
"""Stands before a section of CAISO's Reliability Requirements manual."""
SUGGESTED = "suggested"
"""Stands for the kind of a new filing whose SC takes the one that is suggested."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    summary: str
    section: str
    editions: tuple[str, ...] = ("2015",)
    is_report: bool = False
    """It needs no approval, and follows the clock."""
    is_excused: bool = False
    takes_replacement: bool = False
    takes_cover: bool = False
    """The tariff treats it as forced, so substitutes may cover it."""
    needs_headroom: bool = False
    is_indivisible: bool = False
    """Its window judges the whole period, also when a change only adds to it."""
    priority: int = 0
    """Under the 2020 edition, a waiting request of a higher priority is decided first."""
    replaces_by_showing: bool = False
    """Its replacement is due at each month's showing, and it is denied without."""
    has_duty: bool = False
    """Its RA needs substitutes by the daily assessment's deadlines, and it is denied without."""
    excuses_any_notice: bool = False
    """For short notice: it has no bands of notice, and is always excused."""


TERMS: dict[str, Terms] = {
    Kind.FORCED: Terms(
        summary="It has failed, or cannot wait for a decision.",
        section="9.3.10",
        editions=("2015", "2020", "2021"),
        is_report=True,
        takes_cover=True,
        priority=3,
    ),
    Kind.PLANNED_MAINTENANCE: Terms(
        summary="Filed before the month's RA showing, or on a unit with no RA.",
        section="40.9.3.4(a)(1)",
        is_excused=True,
    ),
    Kind.OFF_PEAK: Terms(
        summary="Within one night, weekend or holiday.",
        section="9.3.1.3.3.3",
        editions=("2015", "2021"),
        is_excused=True,
        is_indivisible=True,
    ),
    Kind.WITHOUT_REPLACEMENT: Terms(
        summary="Approved only if the system has enough RA left.",
        section="9.3.1.3.3.2",
        is_excused=True,
        needs_headroom=True,
    ),
    Kind.WITH_REPLACEMENT: Terms(
        summary="Other units, yours or another SC's, take on its RA for those days.",
        section="9.3.1.3.3.1",
        takes_replacement=True,
    ),
    Kind.SHORT_NOTICE: Terms(
        summary="Brief work in the coming days, if enough RA is left.",
        section="9.3.1.3.3.4",
        editions=("2015", "2021"),
        takes_cover=True,
        needs_headroom=True,
        is_indivisible=True,
    ),
    Kind.PLANNED: Terms(
        summary="Filed in time for a study. Its RA needs a substitute.",
        section=PROPOSAL,
        editions=("2020", "2021"),
        takes_replacement=True,
        replaces_by_showing=True,
        priority=2,
    ),
    Kind.OPPORTUNITY: Terms(
        summary="Too late for a study, and quick to return if needed.",
        section=PROPOSAL,
        editions=("2020",),
        is_excused=True,
        needs_headroom=True,
        priority=1,
    ),
    Kind.URGENT: Terms(
        summary="It still runs, but is at risk of failing.",
        section=PROPOSAL,
        editions=("2020",),
        takes_cover=True,
        priority=3,
    ),
    Kind.INFORMATIONAL: Terms(
        summary="Work that takes no MW away.",
        section=PROPOSAL,
        editions=("2020",),
        is_report=True,
        is_excused=True,
    ),
}
"""In the order in which they are offered. After forced, the first that is open suits best."""

REPORT_KINDS = tuple(kind for kind, terms in TERMS.items() if terms.is_report)
COVERED_KINDS = tuple(kind for kind, terms in TERMS.items() if terms.takes_cover)


def kinds_of(edition: str) -> dict[str, Terms]:
    return {kind: terms for kind, terms in TERMS.items() if edition in terms.editions}


def kinds_in_force(values: Values) -> list[str]:
    return list(kinds_of(values.text("outage_edition")))


def outranking(kind: str) -> list[str]:
    priority = TERMS[kind].priority
    return [other for other, terms in TERMS.items() if 0 < priority < terms.priority]
