"""Which kinds are open to an outage, and the one that it takes if its SC picks none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from outages.fleet.models import Resource
from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date
from outages.requests.capacity import raaim_treatment
from outages.requests.judging import assessment, proposals
from outages.requests.models import IN_EFFECT, Kind, Link, Outage, Status
from outages.requests.rules import Filing, windows
from outages.requests.rules.editions import edition_in
from outages.requests.rules.filing import Facts
from outages.requests.rules.kinds import SUGGESTED, TERMS, kinds_in_force
from outages.tariff.parameters import Values, values_on

_FAILURE = "PLANT_TROUBLE"
"""A failure does not wait for a decision, and a request that lapsed would leave it unreported."""
WEATHER = ("AMBIENT_DUE_TO_TEMP", "AMBIENT_NOT_DUE_TO_TEMP")
"""No coordinator can refuse the weather, and it is no repair."""


@dataclass(frozen=True)
class Option:
    """One kind, for the dates that the SC has in mind."""

    kind: str
    obstacle: str
    opens_at: datetime | None
    last_at: datetime | None
    treatment: str
    is_suggested: bool = False

    @property
    def is_open(self) -> bool:
        return not self.obstacle


def offered_kinds(values: Values, *, link: str = "", outage: Outage | None = None) -> list[str]:
    """Those that make sense at all: for a new outage that follows by `link`, or for an edit."""
    kinds = kinds_in_force(values)
    if outage and outage.status != Status.DRAFT:
        if TERMS[outage.kind].is_report:
            return [outage.kind]
        kinds = [kind for kind in kinds if not TERMS[kind].is_report]
    if link == Link.OVERRUN:
        return [Kind.FORCED]
    if link == Link.CONVERSION:
        kinds = [kind for kind in kinds if not TERMS[kind].is_report]
    return [*kinds, outage.kind] if outage and outage.kind not in kinds else kinds


def kind_options(
    resource: Resource, filing: Filing, *, now: datetime, outage: Outage | None = None
) -> list[Option]:
    """With an approved `outage`, the windows judge what the filing would add to it."""
    values, options = values_on(market_date(now)), []
    in_force, by_period = kinds_in_force(values), dict[tuple[datetime, datetime], Facts]()
    for kind in offered_kinds(values, link=filing.link, outage=outage):
        timed = replace(filing, kind=kind, edition=edition_in(values))
        if outage and outage.status in IN_EFFECT:
            change = proposals.change_proposal(outage, timed, received_at=now, now=now)
            timed = change.timed if change else timed
        if (period := (timed.start_at, timed.end_at)) not in by_period:
            by_period[period] = assessment.facts_of(resource, timed)
        facts = by_period[period]
        faults = [check.message for check in windows.obstacles(timed, now, values, facts)]
        if kind not in in_force:
            faults = ["The edition of the rules now in force has no such kind."]
        bounds = windows.bounds(timed, now, values, facts)
        by_notice = windows.is_excused_by_notice(timed, now, values) or (
            timed.terms.has_duty
            and windows.is_duty_waived(resource, timed.nature_of_work, period, values)
        )
        brief = raaim_treatment.in_brief(timed, values, by_notice=by_notice)
        options.append(Option(kind, next(iter(faults), ""), bounds.opens_at, bounds.last_at, brief))
    best = _best(options, filing, values)
    return [replace(each, is_suggested=each is best and each.is_open) for each in options]


def first_request(options: Sequence[Option]) -> Option | None:
    """The first open kind that a coordinator decides. They are offered in the order that suits."""
    return next((each for each in options if each.is_open and not TERMS[each.kind].is_report), None)


def _best(options: Sequence[Option], filing: Filing, values: Values) -> Option | None:
    """A request, unless there is nothing to decide, or only a report is sure to be excused."""
    request = first_request(options)
    forced = next((each for each in options if each.kind == Kind.FORCED), None)
    if request is None or forced is None:
        return request or forced
    if filing.nature_of_work in (_FAILURE, *WEATHER) or filing.loses_only_energy:
        return forced
    is_exempt = filing.nature_of_work in values.codes("exempt_natures")
    is_in_doubt = request.kind == Kind.SHORT_NOTICE or request.treatment != forced.treatment
    return forced if is_exempt and is_in_doubt else request


def with_kind(resource: Resource, filing: Filing, *, now: datetime) -> Filing:
    """A filing that leaves its kind to the suggestion, with that kind. Any other, as it is.

    Where no kind is open it takes the first that is offered, whose checks then say why.
    """
    if filing.kind != SUGGESTED:
        return filing
    values = values_on(market_date(now))
    options = kind_options(resource, filing, now=now) if filing.end_at > filing.start_at else []
    best = _best(options, filing, values)
    kind = best.kind if best else offered_kinds(values, link=filing.link)[0]
    if filing.replacements:
        terms = edition_in(values).terms
        kind = next(
            (e.kind for e in options if e.is_open and terms(e.kind).takes_replacement), kind
        )
    discovered_at = filing.discovered_at if kind == Kind.FORCED else None
    return replace(filing, kind=kind, discovered_at=discovered_at)


def unchosen_checks(filing: Filing, checks: Sequence[Check]) -> list[Check]:
    """For a kind that the SC did not pick: a request that nobody could approve is not filed."""
    label = f"The suggested kind is “{Kind(filing.kind).label}”."
    cures = {"immediate_repair": "Say that the repairs cannot wait", "replaced": "Name replacement"}
    return [
        replace(
            check,
            severity=Severity.BLOCK,
            field="kind",
            message=f"{label} {check.message} {cures[check.code]}, or choose a kind yourself.",
        )
        if check.code in cures and not check.passed
        else check
        for check in checks
    ]
