"""What new outages would cost together, and whether another kind that is open costs less."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.platform.clock import market_date
from outages.platform.units import usd_text
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging import proposals
from outages.requests.judging.proposal_effects import Impact, impact_of
from outages.requests.judging.quotes import Quote, pricer_for
from outages.requests.judging.suggestion import WEATHER, Option, first_request
from outages.requests.models import Kind
from outages.requests.rules import Filing, windows
from outages.requests.rules.kinds import SUGGESTED, TERMS
from outages.tariff.months import Month
from outages.tariff.parameters import values_on


@dataclass(frozen=True)
class Cheaper:
    kind: str | None
    """What to file as the kind. None if the outages of a series would need several."""
    added_usd: Decimal
    saving_usd: Decimal
    message: str


def scenario_of(
    resource: Resource, filings: Sequence[Filing], *, now: datetime, months: Sequence[Month] = ()
) -> Scenario:
    """Each is supposed on top of those before it, as they would be approved."""
    scenario = Scenario(months=tuple(months))
    for filing in filings:
        proposal = proposals.new_proposal(resource, filing, received_at=now)
        proposal = replace(proposal, clearing=scenario + proposal.clearing)
        if filing.replacements:
            scenario = impact_of(proposal, now=now).scenario
        else:
            scenario = Impact(proposal, filing.curve).scenario
    return scenario


def _suggested(options: Sequence[Option]) -> Option | None:
    return next((each for each in options if each.is_suggested), None)


def cheaper_kind(
    resource: Resource,
    choices: Sequence[tuple[Filing, Sequence[Option]]],
    price: Quote | None,
    *,
    now: datetime,
    months: Sequence[Month] = (),
) -> Cheaper | None:
    """`choices` has each filing with the kinds open to it, and `price` is theirs as they are."""
    if price is None or price.added_usd <= 0:
        return None
    pricer, tried, found = pricer_for([resource]), [[filing for filing, _ in choices]], []
    is_weather = choices[0][0].nature_of_work in WEATHER
    for pick in (_suggested,) if is_weather else (_suggested, first_request):
        if (filings := [_as_picked(*each, pick) for each in choices]) in tried:
            continue
        tried.append(filings)
        added_usd = pricer.quote(scenario_of(resource, filings, now=now, months=months)).added_usd
        if (saving_usd := price.added_usd - added_usd) > 0:
            kinds = {each.kind for each in filings}
            kind = min(kinds) if len(kinds) == 1 else SUGGESTED if pick is _suggested else None
            message = _wording(filings, added_usd, saving_usd, now)
            found.append(Cheaper(kind, added_usd, saving_usd, message))
    return max(found, key=lambda each: each.saving_usd, default=None)


def _as_picked(
    filing: Filing, options: Sequence[Option], pick: Callable[[Sequence[Option]], Option | None]
) -> Filing:
    option = pick(options)
    if option is None or option.kind == filing.kind:
        return filing
    return replace(filing, kind=option.kind, replacements=())


def _wording(
    filings: Sequence[Filing], added_usd: Decimal, saving_usd: Decimal, now: datetime
) -> str:
    labels = " and ".join(dict.fromkeys(f"“{Kind(each.kind).label}”" for each in filings))
    values, condition = values_on(market_date(now)), ""
    if any(windows.needs_immediate_repair(each, now, values) for each in filings):
        condition = " That is for repairs that cannot wait, and needs a coordinator's approval."
    elif not all(TERMS[each.kind].is_report for each in filings):
        condition = " That is for work that can wait for a coordinator's approval."
    return (
        f"{usd_text(saving_usd)} of this can be avoided: as {labels} it would add "
        f"{usd_text(added_usd) if added_usd else 'no charge'}.{condition}"
    )
