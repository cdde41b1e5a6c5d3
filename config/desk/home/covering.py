"""An SC's tasks for RA that has no cover, each with what cover would save."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import partial

from django.urls import reverse

from config.desk.home.items import MOST_OF_A_KIND, Item
from config.desk.home.money import Plans
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, time_text
from outages.platform.units import mw_text, usd_text
from outages.requests import selectors as outages
from outages.requests.judging import duplicates
from outages.requests.models import Outage
from outages.requests.rules.kinds import COVERED_KINDS
from outages.tariff.months import Month
from settlement.cover.planning import planned_until
from settlement.cover.plans import Plan, Row
from substitution.finding.openings import Opening
from substitution.selectors import exposures

COVER_HORIZON = 14 * DAY
"""Next month's tasks are shown from this long before it starts."""


def for_sc(actor: Actor, now: datetime, plans: Plans) -> Iterator[Item]:
    month = Month.of(now)
    until_at = max(now + COVER_HORIZON, month.end_at)
    near = list(outages.outages_during(actor, now, until_at).filter(kind__in=COVERED_KINDS))
    yield from _repeats(near, now)
    if plans.are_to_come or not near:
        return
    if (plan := plans.of(month)) is None:
        yield from _unpriced(near, now)
        return
    tasks = dict(_tasks(plan))
    runs_on = any(planned_until(each, max(now, each.start_at)) > month.end_at for each in near)
    if runs_on and until_at > month.end_at and (later := plans.of(month + 1)):
        for pk, each in _tasks(later):
            if first := tasks.get(pk):
                more = f"{each.stake_means}: {usd_text(each.stake_usd or 0)}."
                each = replace(first, detail=f"{first.detail} {more}")
            tasks[pk] = each
    yield from tasks.values()


def _repeats(near: Sequence[Outage], now: datetime) -> Iterator[Item]:
    filed = [each for each in near if not each.load_id and each.start_at < now + COVER_HORIZON]
    counts = Counter(each.resource_id for each in filed)
    for outage in (each for each in filed if counts[each.resource_id] > 1):
        if original := duplicates.original_of(outage, now=now):
            yield Item(
                f"Outage {outage.pk} on {outage.resource} seems to repeat outage {original.pk}",
                "Their MW add up. If it was filed twice, withdraw it.",
                outage.get_absolute_url(),
                "Open",
                outage.start_at,
                "Counts from",
                outage=outage,
            )


def _item(outage: Outage, mw: Decimal, name: str, start_at: datetime, note: str) -> Item:
    return Item(
        f"Cover {mw_text(mw)} of {name} on {outage.resource}",
        f"{outage.nature_label} until {time_text(outage.end_at)}. {note}",
        reverse("cover-find", args=[outage.pk]),
        "Find cover",
        start_at,
        "Cover can start",
    )


def _unpriced(near: Sequence[Outage], now: datetime) -> Iterator[Item]:
    note = "It counts against availability until covered."
    for each in sorted(exposures(near, now=now), key=lambda each: -each.mw):
        if each.counts and not each.has_request:
            yield _item(each.outage, each.mw, "RA", each.start_at, note)


def _tasks(plan: Plan) -> Iterator[tuple[int, Item]]:
    """One for a resource, since its outages share one charge."""
    rows = sorted(plan.rows, key=lambda row: -row.within_reach_usd)[:MOST_OF_A_KIND]
    return ((row.resource.pk, _task(plan, row)) for row in rows if row.within_reach_usd)


def _task(plan: Plan, row: Row) -> Item:
    part, month = plan.part(row.resource.pk), f"{plan.month.first_date:%B}"
    asked = {(each.outage, each.cover.product) for each in part.requests}

    def rank(each: Opening) -> tuple[object, ...]:
        return (each.outage, each.product) not in asked, each.is_flexible, -each.room.highest_mw

    own = (each for each in plan.prospects.openings if each.outage.resource_id == row.resource.pk)
    opening = min(own, key=rank)
    room = opening.room.trimmed() or opening.room
    name = "flexible RA" if opening.is_flexible else "RA"
    item = partial(_item, opening.outage, room.highest_mw, name, room.times[0])
    if not part.requests:
        task = item("No MW that are on offer are worth their price. Ask another SC.")
        return replace(task, stake_usd=row.within_reach_usd, stake_means=f"At stake in {month}")
    cost = f"Its cover costs {usd_text(part.cost_usd)}."
    return replace(
        item(cost if part.cost_usd else "Your own MW can do it."),
        due_at=part.file_by_at,
        due_means="File by",
        stake_usd=part.saving_usd,
        stake_means=f"Saves in {month}",
    )
