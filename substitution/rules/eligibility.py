"""Which resources may stand in for which, and in which market (40.9.3.6.1), as pure functions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from outages.fleet.models import Resource, Technology
from outages.fleet.shares import in_same_area, version_pairs
from outages.platform.checks import Check, Severity
from outages.platform.clock import last_date, market_date
from outages.requests.capacity.resource_positions import Position
from outages.requests.rules.kinds import MANUAL
from substitution.models import Market


@dataclass(frozen=True, kw_only=True)
class Need:
    """The RA that is on outage in a period."""

    resource: Resource
    is_flexible: bool = False
    is_local: bool = False
    """Whether the resource owes any local RA in the period, and its cover must be local too."""
    category: int | None = None
    prequalified: Collection[int] = ()
    """The keys of those that are pre-qualified for it in every year of the period."""
    is_planned: bool = False

    @classmethod
    def of(
        cls,
        held: Position,
        start_at: datetime,
        end_at: datetime,
        *,
        is_flexible: bool,
        years: Mapping[int, set[int]],
        is_planned: bool = False,
    ) -> Self:
        wanted = set(range(market_date(start_at).year, last_date(end_at).year + 1))
        return cls(
            resource=held.resource,
            is_flexible=is_flexible,
            is_planned=is_planned,
            is_local=not is_planned and held.local.during(start_at, end_at).highest_mw > 0,
            category=held.category,
            prequalified=frozenset(pk for pk, each in years.items() if wanted <= each),
        )


def period_checks(need: Need, held: Position, *, market: str, is_alone: bool) -> list[Check]:
    """Those of the first versions in the position's period that fail, or else of the first."""
    if not (need.resource.has_earlier or held.resource.has_earlier):
        return unit_checks(need, held, market=market, is_alone=is_alone)
    by_versions = [
        unit_checks(
            replace(need, resource=own),
            replace(held, resource=unit),
            market=market,
            is_alone=is_alone,
        )
        for own, unit in version_pairs(need.resource, held.resource, *held.capability.period)
    ]
    return min(by_versions, key=lambda checks: not any(check.blocks for check in checks))


def unit_checks(need: Need, held: Position, *, market: str, is_alone: bool) -> list[Check]:
    """With several substitutes, each must pass these for the request's market."""
    substitute = held.resource
    if need.is_planned:
        return _planned_checks(substitute, market)
    if need.is_flexible:
        return [_check_category(need, held), *([] if is_alone else [_check_internal(substitute)])]
    if need.is_local:
        return local_unit_checks(need, substitute, market)
    if substitute.is_external:
        message = f"{substitute} is external, so it substitutes day-ahead only."
        return [_day_ahead("external_day_ahead", "40.9.3.6.1(d)", market, message)]
    return []


def _day_ahead(code: str, section: str, market: str, message: str) -> Check:
    passed = market == Market.DAY_AHEAD
    return Check(code=code, section=section, passed=passed, message=message, field="market")


def _planned_checks(substitute: Resource, market: str) -> list[Check]:
    section = f"{MANUAL} 9.2.2.3"
    passed = not substitute.is_external and substitute.technology != Technology.PUMPING_LOAD
    return [
        _day_ahead("planned_day_ahead", section, market, "A planned outage is covered day-ahead."),
        Check(
            code="internal_generator",
            section=section,
            passed=passed,
            message=f"{substitute} {'is' if passed else 'must be'} a generator inside CAISO.",
            field="substitutes",
        ),
    ]


def local_unit_checks(need: Need, substitute: Resource, market: str) -> list[Check]:
    if substitute.pk in need.prequalified:
        message = f"{substitute} is pre-qualified, so it covers local RA in either market."
        return [
            Check(code="prequalified", section="40.9.3.6.1(b)(1)", passed=True, message=message)
        ]
    area = need.resource.local_area or "the resource's local area, which is not on file"
    passed = in_same_area(need.resource, substitute) and not substitute.is_external
    message = f"{substitute} is not pre-qualified, so it covers local RA day-ahead only."
    return [
        _day_ahead("local_day_ahead", "40.9.3.6.1(b)(2)(A)", market, message),
        Check(
            code="local_area",
            section="40.9.3.6.1(b)(2)(B)",
            passed=passed,
            message=f"{substitute} {'is' if passed else 'must be'} in {area}.",
            field="substitutes",
        ),
    ]


def _check_category(need: Need, held: Position) -> Check:
    """With no category on file, a unit's own commitments are all that shows what it can meet."""
    substitute = held.resource
    wanted = min((each for each in (need.category, held.category) if each), default=3)
    able = substitute.best_category or held.category
    passed = able is not None and able <= wanted
    is_unknown = not passed and substitute.best_category is None
    verdict = (
        "It is not on file whether {} can" if is_unknown else "{} can" if passed else "{} cannot"
    )
    return Check(
        code="flexible_category",
        section="40.9.3.6.1(e)(2)",
        passed=passed,
        severity=Severity.NOTE if is_unknown else Severity.BLOCK,
        message=f"{verdict.format(substitute)} meet the obligation of category {wanted}.",
        field="substitutes",
    )


def _check_internal(substitute: Resource) -> Check:
    passed = not substitute.is_external
    return Check(
        code="internal",
        section="40.9.3.6.2(e)(1)",
        passed=passed,
        message=f"As one of several flexible substitutes, {substitute} "
        f"{'is' if passed else 'must be'} inside CAISO.",
        field="substitutes",
    )
