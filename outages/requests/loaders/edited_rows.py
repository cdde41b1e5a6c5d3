"""What a row of the outage list's spreadsheet asks for: which cells were edited, and to what."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from outages.platform.clock import OPEN_END, from_epoch
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files.findings import Row
from outages.platform.units import from_watts, mw_text
from outages.requests.judging.proposals import filing_of
from outages.requests.loaders import sheet
from outages.requests.loaders.sheet import Shown
from outages.requests.models import Kind, Outage, Status
from outages.requests.rules import Filing
from outages.tariff.steps import Steps

_OPTIONAL_AMOUNTS = ("charging_mw", "energy_mwh", "ra_share_mw")
"""Fields of a filing that a column of the same name may give. A blank cell leaves them be."""


def optional_fields(row: Row) -> dict[str, Any]:
    amounts = {name: from_watts(row[name]) for name in _OPTIONAL_AMOUNTS if row[name] is not None}
    return amounts | ({"mrid": row["mrid"]} if row["mrid"] else {})


def _stated(row: Row, was: Shown | None) -> Shown:
    """A cell that differs only by what a spreadsheet does to it is as it `was`."""

    def instant(text: str, *among: datetime) -> datetime:
        return sheet.instant_of(datetime.fromisoformat(text), among) if text else OPEN_END

    steps, old_times = list[sheet.Step](), [at for at, _ in was.steps if at] if was else []
    for typed, mw in sheet.steps_in(row["steps"] or ""):
        at = typed and sheet.instant_of(typed, old_times)
        old_times = [each for each in old_times if each != at]
        steps.append((at, mw))
    text = row["description"]
    return Shown(
        kind=row["kind"] or (was.kind if was else Kind.FORCED),
        nature_of_work=row["nature"],
        start_at=instant(row["typed_start"], *([was.start_at] if was else [])),
        end_at=instant(row["typed_end"], *([was.end_at] if was else [])),
        curtailment_mw=from_watts(row["watts"]),
        steps=was.steps if was and row["steps"] is None else tuple(steps),
        description=was.description if was and _is_as(text, was.description) else text or "",
    )


def _is_as(cell: str | None, stored: str) -> bool:
    """Excel opens UTF-8 as Windows-1252, and saves what that lacks as question marks."""
    spellings = (
        stored,
        stored.encode("cp1252", "replace").decode("cp1252"),
        stored.encode().decode("cp1252", "replace"),
    )
    return cell is None or _words(cell) in map(_words, spellings)


def _words(text: str) -> list[str]:
    """Without what the reader itself respells or drops."""
    return text.replace("\N{MINUS SIGN}", "-").lstrip("'\N{EM DASH}").split()


def _levels(stated: Shown, was: Shown | None) -> dict[str, Any]:
    """`MW lost` is the most of any step, so it cannot say which of several has changed."""
    if not stated.steps:
        return {"curtailment_mw": stated.curtailment_mw, "steps": ()}
    first_at, first_mw = stated.steps[0]
    if first_at and first_at != stated.start_at:
        return {"curtailment_mw": stated.curtailment_mw, "steps": stated.steps}
    most_mw = max(mw for _, mw in stated.steps)
    if stated.curtailment_mw not in (most_mw, was and was.curtailment_mw):
        message = (
            f"Its steps lose at most {mw_text(most_mw)}. Change them under {sheet.STEPS}, or "
            "clear that cell for one level throughout."
        )
        raise RuleBroken.because("steps", message, field="curtailment_mw")
    return {"curtailment_mw": first_mw, "steps": stated.steps[1:]}


def new_filing(row: Row) -> Filing:
    """Of a row with no number."""
    stated = _stated(row, None)
    return Filing(
        kind=stated.kind,
        nature_of_work=stated.nature_of_work,
        start_at=stated.start_at,
        end_at=stated.end_at,
        description=stated.description,
        **_levels(stated, None),
    )


def edited_filing(outage: Outage, curve: Steps, row: Row) -> tuple[Filing | None, list[str]]:
    """The whole outage as the row would have it, or None if it asks nothing; and what to note."""
    was = Shown.of(outage, curve)
    stated, more = _stated(row, was), optional_fields(row)
    notes = _check_fixed_cells(outage, row)
    if row["discovered_at"] and from_epoch(row["discovered_at"]) != outage.discovered_at:
        notes.append("The time of discovery is read only for a new outage, so it stays as it is.")
    if stated == was and not more:
        return None, notes
    digest = (row["stamp"] or "").partition(":")[2]
    if stated != was and digest not in ("", was.digest(outage.pk)):
        if digest != stated.digest(outage.pk):
            message = (
                f"{outage} has changed since this file was exported, or this is not its row. "
                "Export it again, and repeat your edit."
            )
            raise Conflict.because("stale_version", message)
        stated = was
        notes.append("It has changed since the export. This row was not edited, so that stands.")
    elif stated != was and not digest:
        notes.append(f"With no {sheet.STAMP.lower()}, this replaces any change since the export.")
    if was.description and not stated.description:
        raise RuleBroken.because("required", "It needs a description.", field="description")
    names = ("kind", "nature_of_work", "start_at", "end_at", "description")
    changes = {n: getattr(stated, n) for n in names if getattr(stated, n) != getattr(was, n)}
    if (stated.curtailment_mw, stated.steps) != (was.curtailment_mw, was.steps):
        changes |= _levels(stated, was)
    stored = filing_of(outage)
    filing = replace(stored, **changes | more)
    return None if filing == stored and stated == was else filing, notes


def _check_fixed_cells(outage: Outage, row: Row) -> list[str]:
    if row["resource_id"].upper() != outage.resource.code.upper():
        message = (
            f"Outage {outage.pk} is on {outage.resource}, which cannot change. To file a new "
            f"outage, clear the row's {sheet.NUMBER}"
        )
        raise RuleBroken.because("invalid", message, field="resource")
    exported = (row["stamp"] or "").partition(":")[0]
    by_clock = (Status.OUT, Status.RETURNED) if outage.load_id else ()  # As the list shows it.
    if row["status"] in (None, outage.status, exported, *by_clock):
        return []
    asked = Status(row["status"]).label
    if not exported:  # The clock or a coordinator may have moved it on.
        return [f"It is {outage.status_text}. The row says {asked}, which an upload cannot set."]
    message = (
        f"An upload cannot set a status, so {outage} stays {outage.status_text}. Cancel it, file "
        f"its draft or report its return on its page, and take {asked} out of this cell."
    )
    raise RuleBroken.because("read_only", message, field="status")
