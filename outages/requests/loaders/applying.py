"""Files or edits one outage of an SC's upload, as its form would, and says what came of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from outages.fleet.models import Resource
from outages.platform.checks import Check
from outages.platform.clock import period_text, time_text
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.lines import Action, Line, Link
from outages.platform.files.loading import Batch, Outcome
from outages.platform.units import mw_text, number_text
from outages.requests import selectors, services
from outages.requests.judging import duplicates, editing, previews
from outages.requests.judging.previews import Preview
from outages.requests.judging.proposals import filing_of, is_running
from outages.requests.models import Kind, Outage, Status, nature_label
from outages.requests.rules import Filing

_MOST_OVERLAPS = 5
_WARNED = (editing.COVER_CUT, "correction")


@dataclass
class Applying:
    """One upload's outages, each after those before it."""

    batch: Batch
    lines: list[Line] = field(default_factory=list)
    filed: dict[int, str] = field(default_factory=dict)
    """The place of each new outage. A preview is rolled back, so it cannot give their numbers."""
    examples: list[str] = field(default_factory=list)

    @property
    def _who(self) -> dict[str, Any]:
        return {"actor": self.batch.actor, "now": self.batch.now}

    def origin(self, row: Row) -> str:
        named = f" as {row['mrid']}" if row["mrid"] else ""
        return f"Filed{named} from {self.batch.findings.file_names[row[FILE]]}."

    def file(self, resource: Resource, filing: Filing, row: Row, notes: Sequence[str]) -> Outage:
        filing = replace(filing, description=filing.description or self.origin(row))
        preview = previews.preview_filing(resource, filing, now=self.batch.now)
        self._warn(row, [each for each in preview.checks if each.code == "overlap"])
        outage = services.file_outage(resource=resource, filing=filing, **self._who)
        self.filed[outage.pk] = self.batch.place(row)
        if same := preview.repeats:
            name = self._link(same).text
            notes = [*notes, f"{name} starts at about the same time. The MW of the two add up."]
        line = self._line(outage, row, Action.FILE, notes)
        what = [_summary(filing), f"{nature_label(filing.nature_of_work)}: {_levels(filing)}"]
        self._add(replace(line, changes=what, effect=_state(outage)), outage, filing, preview)
        self.examples.append(_example(outage))
        return outage

    def leave(self, outage: Outage, row: Row, notes: Sequence[str] = ()) -> None:
        line = self._line(outage, row, Action.NONE, notes)
        if outage.pk in self.filed:
            line = replace(line, record=None, effect=f"It repeats row {self.filed[outage.pk]}.")
        self.lines.append(line)

    def update(self, outage: Outage, filing: Filing, row: Row, notes: Sequence[str] = ()) -> None:
        change = selectors.waiting_change_of(outage)
        if (
            change
            and filing.has_curve
            and (change.kind, change.schedule, change.description)
            == (filing.kind, filing.curve, filing.description)
        ):
            self.leave(outage, row, [f"{change} already asks for this."])
            return
        stored, now = filing_of(outage), self.batch.now
        preview = previews.preview_edit(outage, filing, now=now)
        self._warn(row, [each for each in preview.checks if each.code in _WARNED])
        if is_running(outage, now) and filing.curtailment_mw != stored.curtailment_mw:
            notes = [*notes, "It has begun, and the new MW hold from its start, not from now."]
        was = f"{mw_text(outage.curtailment_mw)}, {period_text(outage.start_at, outage.end_at)}"
        details: dict[str, Any] = {"filing": filing, "version": outage.version, **self._who}
        details["reason"] = self.origin(row)
        if preview.needs_change_request:
            services.request_change(outage=outage, **details)
            example = f"{outage} is already on file, and approved: {was}. This asks to change it."
        else:
            saved = services.edit_outage(outage=outage, **details)
            example = f"{outage} is already on file: {was}. This updates it, and files no other. "
            example += _example(saved)
        action = Action.ASK if preview.needs_change_request else Action.UPDATE
        line = self._line(outage, row, action, notes)
        line = replace(line, changes=_changes(stored, filing), effect=preview.effect)
        self._add(line, outage, filing, preview)
        self.examples.append(example)

    def outcome(self) -> Outcome:
        unchanged = sum(each.action == Action.NONE for each in self.lines)
        changed = len(self.lines) - len(self.filed) - unchanged
        return Outcome(
            "Outages", len(self.filed), changed, unchanged, examples=self.examples, lines=self.lines
        )

    def _warn(self, row: Row, checks: Sequence[Check]) -> None:
        for each in checks:
            self.batch.findings.warn(f"Row {row[ROW]}: {each.message}")

    def _link(self, outage: Outage) -> Link:
        if outage.pk in self.filed:
            return Link(f"Row {self.filed[outage.pk]}")
        return Link(f"Outage {outage.pk}", outage.get_absolute_url())

    def _line(self, outage: Outage, row: Row, action: Action, notes: Sequence[str]) -> Line:
        return Line(
            place=self.batch.place(row),
            action=action,
            subject=outage.resource.code,
            record=Link(f"Outage {outage.pk}", outage.get_absolute_url()),
            notes=notes,
        )

    def _add(self, line: Line, outage: Outage, filing: Filing, preview: Preview) -> None:
        """With its cost, its overlaps, and what its form would have said beside them."""
        price = None if outage.status == Status.DRAFT else preview.price
        said = [e.message for e in preview.checks if not (e.passed or e.code == "overlap")]
        own = selectors.outages_for(self.batch.actor).exclude(pk=outage.pk)
        others = duplicates.overlapping(outage.resource, filing).filter(pk__in=own)[:_MOST_OVERLAPS]
        overlaps = [
            replace(link, text=f"{link.text}: {mw_text(each.curtailment_mw)}")
            for each in others
            for link in [self._link(each)]
        ]
        notes = [*line.notes, *said, *(price.notes if price else ())]
        cost_usd = price.added_usd if price and (price.lines or not price.notes) else None
        self.lines.append(replace(line, cost_usd=cost_usd, overlaps=overlaps, notes=notes))


def _summary(filing: Filing) -> str:
    return f"{Kind(filing.kind).label}, {period_text(filing.start_at, filing.end_at)}"


def _levels(filing: Filing) -> str:
    later = (f"{mw_text(mw)} from {time_text(at)}" for at, mw in filing.steps)
    return ", then ".join([mw_text(filing.curtailment_mw), *later])


def _facts(filing: Filing) -> dict[str, str]:
    amounts = {"Charging MW lost": filing.charging_mw, "MW that fall on RA": filing.ra_share_mw}
    mwh = filing.energy_mwh
    return {
        "Kind": Kind(filing.kind).label,
        "Nature of work": nature_label(filing.nature_of_work),
        "Start": time_text(filing.start_at),
        "End": time_text(filing.end_at),
        "MW lost": _levels(filing),
        **{name: "none" if mw is None else mw_text(mw) for name, mw in amounts.items()},
        "Energy lost": "none" if mwh is None else f"{number_text(mwh)} MWh",
        "MRID": filing.mrid or "none",
        "Description": filing.description or "none",
    }


def _changes(old: Filing, new: Filing) -> list[str]:
    before, after = _facts(old), _facts(new)
    return [
        f"{name}: {before[name]} \N{RIGHTWARDS ARROW} {after[name]}"
        for name in before
        if before[name] != after[name]
    ]


def _state(outage: Outage) -> str:
    return f"It is {outage.status_text}{', and reported late' if outage.reported_late else ''}."


def _example(outage: Outage) -> str:
    return (
        f"{outage.resource}: {outage.get_kind_display().lower()}, "
        f"{period_text(outage.start_at, outage.end_at)}, {mw_text(outage.curtailment_mw)}. "
        f"{_state(outage)}"
    )
