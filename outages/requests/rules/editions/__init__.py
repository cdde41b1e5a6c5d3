"""The editions of the outage rules. A request keeps the one that received it."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Protocol

from django.db.models import Q

from outages.platform.clock import market_date
from outages.requests.rules.editions import draft_2015, manual_2021, proposal_2020
from outages.requests.rules.editions.cover import CoverRules
from outages.requests.rules.editions.shape import Edition, PlanRules
from outages.requests.rules.kinds import Terms
from outages.tariff.parameters import Values, values_on

__all__ = [
    "DEFAULT",
    "EDITIONS",
    "PRESENT",
    "CoverRules",
    "Edition",
    "PlanRules",
    "edition_at",
    "edition_in",
    "edition_of",
    "having",
    "terms_of",
]

DEFAULT, PRESENT = draft_2015.EDITION, manual_2021.EDITION
EDITIONS = {each.code: each for each in (DEFAULT, proposal_2020.EDITION, PRESENT)}


class _Received(Protocol):
    """An outage, or a change request."""

    @property
    def kind(self) -> str: ...
    @property
    def edition(self) -> str | None: ...


def edition_in(values: Values) -> Edition:
    return EDITIONS[values.text("outage_edition")]


def edition_at(moment: date) -> Edition:
    """In force on a day, or at an instant."""
    values = values_on(market_date(moment) if isinstance(moment, datetime) else moment)
    return edition_in(values) if "outage_edition" in values.in_force else DEFAULT


def edition_of(record: _Received) -> Edition:
    """A record that names none, such as a loaded one, is of the first edition with its kind."""
    if record.edition:
        return EDITIONS[record.edition]
    return next(each for each in EDITIONS.values() if record.kind in each.kinds)


def terms_of(record: _Received) -> Terms:
    return edition_of(record).terms(record.kind)


def having(trait: Callable[[Terms], bool], path: str = "") -> Q:
    """Filters for the outages that name an edition under which their kind has a trait."""
    found = Q(**{f"{path}pk__in": ()})
    for code, edition in EDITIONS.items():
        if kinds := [kind for kind, terms in edition.kinds.items() if trait(terms)]:
            found |= Q(**{f"{path}edition": code, f"{path}kind__in": kinds})
    return found
