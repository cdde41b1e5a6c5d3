"""Which kinds are open to a filing, and when, under the edition that receives it."""

from dataclasses import replace
from datetime import datetime

from outages.fleet.models import Resource
from outages.platform.checks import Check
from outages.requests.models import Kind
from outages.requests.rules.editions import EDITIONS, Edition, edition_in
from outages.requests.rules.editions.shape import Bounds, Timing, Window
from outages.requests.rules.filing import Facts, Filing, end_checks, energy_only_checks
from outages.tariff.calendar import market_days_between
from outages.tariff.parameters import Values

_FIRST_TIMINGS = {
    kind: timing for each in reversed(EDITIONS.values()) for kind, timing in each.timings.items()
}
WINDOWS: dict[str, Window] = {kind: timing.checks for kind, timing in _FIRST_TIMINGS.items()}
"""Each kind's timing rules, in the edition that brought it in."""


def _edition(filing: Filing, values: Values) -> Edition:
    return filing.edition or edition_in(values)


def _timing(filing: Filing, values: Values) -> Timing:
    return _edition(filing, values).timings.get(filing.kind) or _FIRST_TIMINGS[filing.kind]


def timing_checks(
    filing: Filing, received_at: datetime, values: Values, facts: Facts
) -> list[Check]:
    return _timing(filing, values).checks(filing, received_at, values, facts)


def obstacles(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> list[Check]:
    """What closes the filing's kind for its dates."""
    checks = timing_checks(filing, received_at, values, facts)
    checks = [*end_checks(filing), *energy_only_checks(filing), *checks]
    return [check for check in checks if check.blocks]


def open_kinds(
    filing: Filing, *, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[str]:
    """The kinds under which these dates and MW could be filed."""
    edition = edition_in(values)
    return [
        kind
        for kind in edition.kinds
        if not obstacles(replace(filing, kind=kind, edition=edition), received_at, values, facts)
        and (kind == Kind.INFORMATIONAL) != any(filing.levels_mw)
    ]


def bounds(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> Bounds:
    return _timing(filing, values).bounds(filing, received_at, values, facts)


def is_excused_by_notice(filing: Filing, received_at: datetime, values: Values) -> bool:
    """Whether it is of short notice, and excused as that."""
    terms = _edition(filing, values).kinds.get(filing.kind)
    is_always = terms is not None and terms.excuses_any_notice
    return is_always or needs_immediate_repair(filing, received_at, values)


def needs_immediate_repair(filing: Filing, received_at: datetime, values: Values) -> bool:
    """Whether it falls in the shorter of short notice's two bands (9.3.1.3.3.4(c)(3))."""
    if filing.kind != Kind.SHORT_NOTICE:
        return False
    has_bands = not _edition(filing, values).terms(filing.kind).excuses_any_notice
    notice = market_days_between(received_at, filing.start_at)
    return has_bands and notice <= values.whole("immediate_repair_days")


def is_duty_waived(
    resource: Resource, nature_of_work: str, period: tuple[datetime, datetime], values: Values
) -> bool:
    """Whether an outage of a kind that needs substitutes needs none (manual 9.2.1, 9.5.1)."""
    is_import = all(each.non_resource_specific for _, _, each in resource.during(*period))
    return is_import or nature_of_work in values.codes("planned_exempt_natures")
