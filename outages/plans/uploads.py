"""An SC's upload of plans. Its rows for a party and period are that whole plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.plans import files, selectors
from outages.plans.advice.changes import Change
from outages.plans.advice.effects import Effect, effect_of
from outages.plans.models import PLANS_LOCK, Plan, PlanRow, Status
from outages.plans.periods import Period
from outages.plans.services.filing import file_plan
from outages.plans.validation import Filing
from outages.platform.accounts.models import Organisation
from outages.platform.accounts.selectors import all_lses
from outages.platform.database import lock_name
from outages.platform.errors import RuleBroken
from outages.platform.fields import MAX_TEXT
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.lines import Action, Line, Link
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import count_text, mw_text
from outages.tariff.months import Month

YEARLY = Column("yearly", cells.yes_or_no, pl.Boolean, optional=True, blank=False)
GOOD_CAUSE = Column("good_cause", cells.words(MAX_TEXT), optional=True, blank=None)
MOST_MONTHS = 36
_MOST_TOLD = 10

Parties = Callable[[Row], tuple[Organisation, Organisation | None]]
"""Whose plan a row is in, and its buyer."""


def by_plan(
    rows: pl.DataFrame, resources: Mapping[int, Resource], parties: Parties
) -> dict[tuple[int, Organisation, Period], list[PlanRow]]:
    """By file, party and period. A row that spans several periods is in the plan of each."""
    plans: dict[tuple[int, Organisation, Period], list[PlanRow]] = defaultdict(list)
    distinct = rows.unique(pl.exclude(ROW), keep="first", maintain_order=True)
    for row in distinct.iter_rows(named=True):
        party, lse = parties(row)
        months = Month.of(row["start_date"]).through(Month.of(row["end_date"]))
        for text in dict.fromkeys(str(each.year if row["yearly"] else each) for each in months):
            period = Period.parse(text)
            whole = files.row_of(files.stated_in(row), resources[row["resource"]], lse, period)
            plans[row[FILE], party, period] += selectors.clipped(
                [whole], period.first_date, period.last_date
            )
    return plans


def file_supply_plans(batch: Batch) -> Outcome:
    sc, lses = selectors.party_named(batch.actor, None), _by_code(all_lses())
    rows = _checked(batch, resources_for(batch.actor), lses, "No LSE has this ID")
    return _file(
        batch, rows, lambda row: (sc, lses.get((row["lse"] or "").upper())), "Supply plans"
    )


def file_ra_plans(batch: Batch) -> Outcome:
    lses = _by_code(selectors.parties_for(batch.actor) & all_lses())
    rows = _checked(batch, Resource.objects.all(), lses, "You file for no LSE with this ID")
    return _file(batch, rows, lambda row: (lse := lses[row["lse"].upper()], lse), "RA plans")


def _by_code(lses: Iterable[Organisation]) -> dict[str, Organisation]:
    return {each.code.upper(): each for each in lses}


def _checked(
    batch: Batch, resources: Iterable[Resource], lses: Mapping[str, Organisation], fault: str
) -> pl.DataFrame:
    if batch.rows.height > files.MOST_ROWS:
        raise RuleBroken.because("too_large", f"Give at most {files.MOST_ROWS:,} rows.")
    rows, reject = with_resources(batch, resources, column="resource_id"), batch.findings.reject
    unknown = rows.filter(~pl.col("lse").str.to_uppercase().is_in(list(lses)))
    reject(unknown, "lse", lambda row: f"{fault}: {row['lse']!r}.")
    days = (pl.col("end_date") - pl.col("start_date")).dt.total_days()
    reject(rows.filter(days < 0), "end_date", lambda row: "It is before the start date.")
    too_long = f"A row covers at most {MOST_MONTHS} months. Check the year."
    reject(rows.filter(days > 31 * MOST_MONTHS), "end_date", lambda row: too_long)
    batch.findings.refuse_if_any()
    return rows


def _file(batch: Batch, rows: pl.DataFrame, parties: Parties, noun: str) -> Outcome:
    lock_name(PLANS_LOCK)
    ledger.lock_linked(resources_for(batch.actor).values_list("pk", flat=True))
    cause = next(iter(rows["good_cause"].drop_nulls()), "")
    plans = by_plan(rows, Resource.objects.in_bulk(), parties)
    latest = {(party, period): (file, own) for (file, party, period), own in plans.items()}
    examples, lines, changed = [], [], 0
    for (party, period), (file, own) in latest.items():
        versions = selectors.versions_of(party, period)
        old = versions.filter(status__in=(Status.ACCEPTED, Status.SUBMITTED)).order_by("pk").last()
        if old and files.same_rows(selectors.rows_of(old), own):
            lines.append(_line(old, Action.NONE, Effect([])))
            continue
        filing = Filing(party=party, period=period, rows=own, good_cause=cause)
        with batch.findings.refusals_at({FILE: file, ROW: 0}, {}, f"{party}, {period.label}: "):
            effect = effect_of(actor=batch.actor, now=batch.now, filing=filing)
            plan = file_plan(actor=batch.actor, now=batch.now, filing=filing)
            done = (
                f"{count_text(len(own), 'row')}"
                f"{f', in place of all of version {old.version}' if old else ''}. "
                f"It is {plan.status}."
            )
            examples.append(f"{party}, {period.label}: {done}")
            lines.append(replace(_line(plan, Action.FILE, effect), effect=done))
            changed += old is not None
    added, unchanged = len(examples) - changed, len(latest) - len(examples)
    return Outcome(noun, added, changed, unchanged, examples=examples, lines=lines)


def _line(plan: Plan, action: Action, effect: Effect) -> Line:
    def text(each: Change) -> str:
        buyer = f" to {each.lse}" if each.lse else ""
        sides = f"{mw_text(each.before_mw)} \N{RIGHTWARDS ARROW} {mw_text(each.after_mw)}"
        basis = " from last month" * each.is_against_last_month
        return f"{each.resource}{buyer}, {each.product}: {sides}{basis}. {each.caution}".strip()

    changes = [text(each) for each in effect.changes if not each.caution]
    notes = [text(each) for each in effect.changes if each.caution]
    notes += [f"{e.title}: {e.finding.explanation}" for e in effect.shifts if e.is_worse]
    return Line(
        place="",
        action=action,
        subject=f"{plan.party}, {plan.period.label}",
        record=Link(f"Version {plan.version}", plan.get_absolute_url()),
        changes=_some(changes),
        notes=[*(each.message for each in effect.faults), *_some(notes)],
    )


def _some(texts: list[str]) -> list[str]:
    more = len(texts) - _MOST_TOLD
    return texts[:_MOST_TOLD] + [f"And {more:,} more."] * (more > 0)
