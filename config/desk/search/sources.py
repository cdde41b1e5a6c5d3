"""One search over every kind of record, through the selectors and filters of their own lists."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse

from config.desk.search.pages import pages_for
from config.desk.search.periods import period_pages
from outages.fleet.filters import ResourceFilters
from outages.fleet.loaders.matching import nearest
from outages.fleet.selectors import resources_for, shown
from outages.plans.forms import PlanFilters
from outages.plans.selectors import plans_for
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.filters import OrganisationFilters, UserFilters
from outages.platform.accounts.selectors import organisations_for, users_for
from outages.platform.clock import period_text
from outages.platform.errors import Forbidden
from outages.platform.units import mw_text
from outages.platform.web.filters import Filters
from outages.requests.models import Outage
from outages.requests.pages.filters import OutageFilters
from outages.requests.selectors import outages_for
from outages.tariff.months import Month
from outages.tariff.parameters import catalogue
from settlement.backstop.forms import DesignationFilters
from settlement.backstop.selectors import designations_for
from settlement.disputes.filters import DisputeFilters
from settlement.disputes.selectors import disputes_for
from settlement.statements.selectors import listed_runs
from substitution.offers.filters import OfferFilters
from substitution.offers.selectors import offers_for
from substitution.pages.filters import SubstitutionFilters
from substitution.selectors import visible_substitutions

SHOWN, LONGEST = 6, 200


@dataclass(frozen=True)
class Hit:
    title: str
    detail: str
    url: str
    status: str = ""


@dataclass(frozen=True)
class Group:
    title: str
    hits: list[Hit]
    more_url: str | None = None


@dataclass(frozen=True)
class Source:
    noun: str
    """In the singular. It names the list's route, and "outage 12" finds that one."""
    records: Callable[[Actor], QuerySet[Any]]
    filters: type[Filters]
    detail: Callable[[Any], str]
    order: str = "-pk"
    as_seen: Callable[[Actor, list[Any]], list[Any]] = lambda actor, records: records


def _period(record: Any) -> str:
    return period_text(record.start_at, record.end_at)


def _sources(now: datetime) -> tuple[Source, ...]:
    return (
        Source(
            "resource",
            resources_for,
            ResourceFilters,
            lambda each: f"{each.name}, {mw_text(each.pmax_mw)}",
            "code",
            lambda actor, resources: shown(actor, resources, now),
        ),
        Source(
            "outage",
            outages_for,
            OutageFilters,
            lambda each: f"At most {mw_text(each.curtailment_mw)}, {_period(each)}",
            "-start_at",
        ),
        Source("substitution", visible_substitutions, SubstitutionFilters, _period),
        Source("offer", lambda actor: offers_for(actor, now), OfferFilters, _period),
        Source("plan", plans_for, PlanFilters, lambda each: each.party.name),
        Source("designation", designations_for, DesignationFilters, lambda each: mw_text(each.mw)),
        Source("dispute", disputes_for, DisputeFilters, lambda each: each.grounds[:LONGEST]),
        Source("organisation", organisations_for, OrganisationFilters, lambda e: e.name, "code"),
        Source("user", users_for, UserFilters, lambda each: each.get_role_display(), "username"),
    )


def search(actor: Actor, text: str, *, now: datetime) -> list[Group]:
    if not (text := " ".join(text.replace("\0", "").split()[:10])[:LONGEST]):
        return []
    periods = [Hit(title, "", url) for title, url in period_pages(actor, text, now=now)]
    groups = [
        Group("Pages", list(_pages(actor, text))),
        Group("Settlement", _runs(actor, text)),
        Group("That time", periods),
    ]
    for source in _sources(now):
        with suppress(Forbidden):
            groups.append(_group(source, actor, text, now))
    if found := [each for each in groups if each.hits]:
        return found
    near = nearest(text, resources_for(actor).values_list("code", flat=True))
    return [Group("Did you mean", _group(_sources(now)[0], actor, near, now).hits)] if near else []


def _status(record: Any, now: datetime) -> str:
    return str(
        record.status_at(now) if isinstance(record, Outage) else getattr(record, "status", "")
    )


def _group(source: Source, actor: Actor, text: str, now: datetime) -> Group:
    rows = source.records(actor)
    found = list(source.filters({"q": text}, rows).qs.order_by(source.order)[: SHOWN + 1])
    more_url = f"{reverse(f'{source.noun}-list')}?{urlencode({'q': text})}"
    number = re.fullmatch(rf"(?:{source.noun} ?)?#?([0-9]{{1,18}})", text, re.IGNORECASE)
    numbered = list(rows.filter(pk=number[1])) if number and source.order[0] == "-" else []
    hits = [
        Hit(str(each), source.detail(each), each.get_absolute_url(), _status(each, now))
        for each in source.as_seen(actor, list(dict.fromkeys([*numbered, *found[:SHOWN]])))
    ]
    return Group(f"{source.noun.capitalize()}s", hits, more_url if len(found) > SHOWN else None)


def _pages(actor: Actor, text: str) -> Iterator[Hit]:
    def matches(title: str) -> bool:
        return all(re.search(rf"\b{re.escape(word)}", title, re.I) for word in text.split())

    yield from (Hit(title, "", reverse(name)) for title, name in pages_for(actor) if matches(title))
    values = [(name, each) for name, each in catalogue().items() if matches(each.label)]
    for name, each in () if re.search(r"\d$", text) else values[:SHOWN]:  # A number is a record's.
        yield Hit(each.label, "Market value", reverse("parameter-detail", args=[name]))


def _runs(actor: Actor, text: str) -> list[Hit]:
    """By their month, as 2024-07, July or July 2024."""
    runs, wanted = listed_runs(actor), text.lower()
    days = runs.order_by().values_list("month_date", flat=True).distinct()
    named = [
        d for d in days if wanted in (str(m := Month.of(d)), m.label.lower(), f"{d:%B}".lower())
    ]
    found = runs.filter(month_date__in=named).order_by("-pk")[:SHOWN]
    return [
        Hit(str(each), f"Under {each.rules_label}", each.get_absolute_url(), each.edition)
        for each in found
    ]
