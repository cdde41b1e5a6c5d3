"""What every edition holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from outages.platform.checks import Check
from outages.requests.rules.editions.cover import CoverRules
from outages.requests.rules.filing import Facts, Filing
from outages.requests.rules.kinds import TERMS, Terms
from outages.tariff.formats import EDITION_TITLES
from outages.tariff.parameters import Values


class Window(Protocol):
    def __call__(
        self, filing: Filing, received_at: datetime, values: Values, facts: Facts = ...
    ) -> list[Check]: ...


@dataclass(frozen=True)
class Bounds:
    opens_at: datetime | None = None
    last_at: datetime | None = None
    """For a forced outage, the last moment before it is flagged as late."""


@dataclass(frozen=True)
class Timing:
    """When a kind may be filed: its checks, and the first and last moments that pass them."""

    checks: Window
    bounds: Callable[[Filing, datetime, Values, Facts], Bounds]


@dataclass(frozen=True, kw_only=True)
class PlanRules:
    notice_days: str
    correction_days: str
    """These two name the market values that date a monthly showing."""
    locks_supply: bool = False
    """A correction may lower no day of a supply plan, as it may lower none of an RA plan."""
    is_level: bool = False
    """Only an import's MW may vary within a month."""
    mw_places: int | None = None
    excuses_small_needs: bool = False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Edition:
    code: str
    audience: str
    """Whom it is for."""
    standing: str
    source: str
    kinds: Mapping[str, Terms]
    """In the order in which they are offered."""
    usual_kind: str
    """For maintenance."""
    maintenance: str
    """What maintenance on RA needs, in a sentence."""
    timings: Mapping[str, Timing]
    cover: CoverRules
    plans: PlanRules
    measures_in_ucap: bool = False
    checks_import_contracts: bool = False
    """These two hold for the months that open under it, whenever a request was received."""

    def __repr__(self) -> str:
        return f"<Edition {self.code}>"

    def __str__(self) -> str:
        return EDITION_TITLES[self.code]

    def terms(self, kind: str) -> Terms:
        """Also of a kind that it lacks, so that a filing of one can be told why it is refused."""
        return self.kinds.get(kind) or TERMS[kind]
