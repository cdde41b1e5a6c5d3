"""A series of outages: what filing one would mean, and which outages belong to one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import Q

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.checks import Check, enforce
from outages.platform.clock import date_text, market_date
from outages.platform.units import names_text
from outages.requests import selectors
from outages.requests.judging import assessment, costs, duplicates, previews, suggestion
from outages.requests.judging.elapsed_time import months_of
from outages.requests.judging.previews import Preview
from outages.requests.judging.quotes import pricer_for
from outages.requests.models import Outage
from outages.requests.rules import Filing
from outages.requests.rules.editions import edition_at
from outages.requests.rules.holding import filing_time_checks
from outages.requests.rules.kinds import SUGGESTED
from outages.requests.rules.repeating import Repeat, occurrences


@dataclass(frozen=True)
class SeriesPreview:
    filings: Sequence[Filing]
    """Each with the kind that it would be filed as."""
    preview: Preview
    """The checks and the price are of them all, and the rest is of the first."""


def judged(
    sc_id: int | None,
    resource: Resource,
    filing: Filing,
    repeat: Repeat,
    *,
    now: datetime,
    is_preview: bool = False,
) -> tuple[list[Filing], list[Check]]:
    """Its outages, each with its kind, and the checks of them all."""
    filings, found = [], []
    for each in occurrences(replace(filing, edition=edition_at(now)), repeat):
        each = suggestion.with_kind(resource, each, now=now)
        checks = assessment.check_filing(resource, each, now=now)
        if filing.kind == SUGGESTED:
            checks = suggestion.unchosen_checks(each, checks)
        if each.has_curve:
            checks += filing_time_checks(sc_id, resource, each.curve, now=now)
            checks += duplicates.overlap_checks(resource, each, now=now)
        for unit in (share.resource for share in each.replacements if is_preview):
            if unit.at(each.start_at).sc_id != sc_id:
                checks = previews.unseen(checks, unit)
        filings.append(each)
        found.append(checks)
    return filings, _merged(filings, found)


def _merged(filings: Sequence[Filing], found: Sequence[Sequence[Check]]) -> list[Check]:
    """One line for each rule: it names the days that miss it, and words it for the first."""
    missed: dict[tuple[str, str], list[tuple[str, Check]]] = defaultdict(list)
    for filing, checks in zip(filings, found, strict=True):
        for check in (each for each in checks if not each.passed):
            missed[check.code, check.severity].append(
                (date_text(market_date(filing.start_at)), check)
            )
    merged = []
    for (first_day, check), *rest in missed.values():
        others = list(dict.fromkeys(day for day, _ in rest if day != first_day))
        if len(others) + 1 == len(filings) and all(check == each for _, each in rest):
            merged.append(check)
            continue
        also = f" Likewise on {names_text(others, 3)}." if others else ""
        merged.append(replace(check, message=f"{first_day}: {check.message}{also}"))
    codes = {check.code for check in merged}
    return merged + [each for each in found[0] if each.code not in codes]


def preview_series(
    sc_id: int | None, resource: Resource, filing: Filing, repeat: Repeat, *, now: datetime
) -> SeriesPreview:
    filings, checks = judged(sc_id, resource, filing, repeat, now=now, is_preview=True)
    enforce(each for each in checks if each.code == "not_your_time")  # Nor is its price shown.
    first = previews.preview_filing(resource, filings[0], now=now)
    if first.price is None:
        return SeriesPreview(filings, replace(first, checks=checks))
    months = months_of(filings[0].start_at, filings[-1].end_at)
    units = (each.resource for each in filing.replacements)
    own = [each for each in units if all(each.at(m.start_at).sc_id == sc_id for m in months)]
    price = pricer_for([resource, *own]).quote(
        costs.scenario_of(resource, filings, now=now, months=months)
    )
    cheaper = None
    if price.added_usd > 0:
        choices = [(each, suggestion.kind_options(resource, each, now=now)) for each in filings]
        cheaper = costs.cheaper_kind(resource, choices, price, now=now, months=months)
    return SeriesPreview(filings, replace(first, checks=checks, price=price, cheaper=cheaper))


def series_of(actor: Actor, outage: Outage) -> list[Outage]:
    """In order, as far as the actor may see them. Empty if it was filed alone."""
    if not (outage.first_of_series_id or Outage.objects.filter(first_of_series=outage).exists()):
        return []
    first = outage.first_of_series_id or outage.pk
    found = selectors.outages_for(actor).filter(Q(pk=first) | Q(first_of_series=first))
    series = list(found.order_by("start_at", "pk"))
    return series if any(each.first_of_series_id for each in series) else []


def still_to_come(series: Sequence[Outage], now: datetime) -> list[Outage]:
    return [each for each in series if each.start_at > now and not each.is_void]
