"""What changed between two readings of a month, in words. Each names only its own resource."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from django.urls import reverse

from outages.platform.units import count_text, number_text, round_half_up
from outages.tariff import formats
from outages.tariff.parameters import Values
from settlement.availability import series
from settlement.availability.basis import FIRST_METHOD, Basis
from settlement.availability.units import Event, Unit
from settlement.statements.computing import month_basis, result_rows, rulesets
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.explaining import record_links
from settlement.statements.explaining.record_links import Record
from settlement.statements.models import Line, Run

MOST_SHOWN = 20


def _yes_or_no(value: bool) -> str:
    return "yes" if value else "no"


FACTS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "pmax_w": ("PMax", record_links.watts_text),
    "pmin_w": ("PMin", record_links.watts_text),
    "nqc_w": ("NQC", record_links.watts_text),
    "efc_w": ("EFC", record_links.watts_text),
    "technology": ("The technology", str),
    "startup_minutes": ("The start-up time", lambda minutes: f"{minutes} minutes"),
    "is_import": ("Non-resource-specific import", _yes_or_no),
    "is_use_limited": ("Use-limited", _yes_or_no),
    "is_rated_by_output": ("Rated by historical output", _yes_or_no),
    "contract_hours": ("The contract's hours", lambda text: text or "all"),
}


def of_unit(old: Unit | None, new: Unit | None, basis: Basis) -> list[Record]:
    """A resource with no sheet had nothing committed."""
    if old == new:
        return []
    known = old or new
    assert known
    bare = replace(known, promises=(), reliefs=())
    old, new = old or bare, new or bare
    found = [*_facts(old, new), *_events(old, new), *_standing(old, new), *_hourly(old, new, basis)]
    if len(found) > MOST_SHOWN:
        found[MOST_SHOWN:] = [Record(f"And {count_text(len(found) - MOST_SHOWN, 'more change')}.")]
    return found


def _facts(old: Unit, new: Unit) -> Iterator[Record]:
    for name, (label, text) in FACTS.items():
        before, after = getattr(old, name), getattr(new, name)
        if before != after and None not in (before, after):
            words = f"{label} went from {text(before)} to {text(after)}."
            yield Record(words, record_links.resource_url(new))
    if old.versions != new.versions:
        was, now_is = (record_links.versions_text(each) for each in (old, new))
        yield Record(
            f"Within the month it is now {now_is}. It was {was}.", record_links.resource_url(new)
        )
    if old.complete_days != new.complete_days:
        days = ", ".join(map(str, new.complete_days)) or "none"
        yield Record(f"The days whose bids are complete are now: {days}.")


def _portions(unit: Unit) -> dict[int, list[Event]]:
    """By outage. A time of receipt is no change: it is only kept beside a filed outage."""
    found = defaultdict(list)
    for event in unit.events:
        found[event.id].append(event._replace(received=None))
    return found


def _events(old: Unit, new: Unit) -> Iterator[Record]:
    before, after = _portions(old), _portions(new)
    for pk in sorted(before | after):
        if before.get(pk) != after.get(pk):
            record = record_links.of_outage(after.get(pk) or before[pk])
            if pk in before and pk in after:
                name = record_links.event_name(before[pk][0])
                was = record_links.of_outage(before[pk]).text.removeprefix(name).removeprefix(",")
                yield replace(record, text=f"Changed: {record.text}. It was{was}.")
            else:
                word = "Added" if pk in after else "Removed"
                yield replace(record, text=f"{word}: {record.text}.")


def _standing(old: Unit, new: Unit) -> Iterator[Record]:
    before, after = (Counter(record_links.standing_records(unit)) for unit in (old, new))
    for word, some in (("Removed", before - after), ("Added", after - before)):
        yield from (replace(each, text=f"{word}: {each.text}.") for each in some.elements())


def _hourly(old: Unit, new: Unit, basis: Basis) -> Iterator[Record]:
    empty = np.full(len(basis.hours.day), series.NONE)
    for name, label in series.LABELS.items():
        before, after = (empty if (s := u.series(name)) is None else s for u in (old, new))
        if len(days := basis.hours.day[before != after]):
            listed = ", ".join(map(str, np.unique(days)))
            text = f"{label} changed in {count_text(len(days), 'hour')}, on day {listed}."
            yield Record(text, record_links.hours_url(new, basis.date(int(days[0]))))


def _of_natures(label: str, was: str, now_is: str, unit: Unit | None) -> str:
    """Given a resource, it tells only of the natures that its outages have."""
    before, after = formats.codes(was), formats.codes(now_is)
    among = {each.nature for each in unit.events} if unit else before | after
    changes = {"added": (after - before) & among, "dropped": (before - after) & among}
    said = [f"{word} {', '.join(sorted(some))}" for word, some in changes.items() if some]
    return f"{label}: {'; '.join(said)}" if said else ""


def of_basis(old: Run, found: Sources, unit: Unit | None = None) -> Iterator[Record]:
    """Changes that hold for every resource, or those of them that can touch `unit`."""
    basis = found.basis
    if old.rules != basis.rules:
        yield Record(f"The rule set went from {old.rules} to {basis.rules}.")
    for each in old.values:
        now = found.values.in_force.get(each["name"])
        if now and now.value != each["value"]:
            text = f"{each['label']} went from {each['value']} to {now.value} {each['unit']}"
            if now.name.endswith("_natures"):
                text = _of_natures(each["label"], each["value"], now.value, unit)
            if text:
                yield Record(text.strip() + ".", reverse("parameter-detail", args=[now.name]))
    for pool, before in month_basis.kept_standards(old).items():
        if (after := basis.standards.get(pool, before)) != before:
            was, now_is = (number_text(round_half_up(100 * each, 4)) for each in (before, after))
            yield Record(f"The availability standard went from {was}% to {now_is}%.")
    if tuple(old.basis.get("workdays", basis.workdays)) != basis.workdays:
        yield Record("The calendar of workdays changed.")


METHOD_CORRECTED = Record("Since then, the method was corrected.")


def as_read_by(run: Run, units: Iterable[Unit]) -> dict[int, Unit]:
    """By ID, with only the facts that a run of that method kept."""
    is_first = run.method == FIRST_METHOD
    return {unit.id: unit.as_first_read() if is_first else unit for unit in units}


def by_old_method(old: Run, found: Sources) -> list[Line] | None:
    """Today's records under a run's method, if that is another. Shipped values go with a method."""
    if old.method == found.basis.method:
        return None
    kept, now = month_basis.kept_values(old).in_force, found.values.in_force
    values = Values(old.month_date, kept | {name: each for name, each in now.items() if each.pk})
    basis = replace(found.basis, values=values, method=old.method)
    outcomes = rulesets.assess(as_read_by(old, found.units).values(), basis)
    return [Line(**result_rows.own_figures(each)) for each in outcomes]
