"""A plan's rows from a file, from a form or from the API, and back as a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from outages.fleet.loaders import supply_plans
from outages.fleet.loaders.matching import nearest
from outages.fleet.models import Resource, with_versions
from outages.plans import selectors
from outages.plans.models import PlanRow
from outages.plans.periods import Period
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.accounts.selectors import all_lses
from outages.platform.audit.trail import plain
from outages.platform.errors import Problem, RuleBroken
from outages.platform.files.bundles import Given
from outages.platform.files.findings import MOST_SHOWN, ROW, Findings
from outages.platform.files.limits import MEGABYTE, UPLOAD
from outages.platform.files.loading import read_files
from outages.platform.units import from_watts

MAX_MEGABYTES, MOST_ROWS = 5, 20_000
LIMITS = replace(UPLOAD, file_mb=32, total_mb=32, rows=5 * MOST_ROWS)
TITLES = tuple(each.title for each in supply_plans.COLUMNS)
AMOUNTS = ("system_mw", "local_mw", "flexible_mw")
COLUMNS = tuple(
    each if each.title == "resource_id" else replace(each, optional=True, blank=None)
    for each in supply_plans.COLUMNS
)
"""The dates default to the whole period, and the MW to 0."""

Stated = Mapping[str, Any]


def stated_in(row: Stated) -> Stated:
    """From the reader's watts."""
    return {**row, **{name: from_watts(row[name] or 0) for name in AMOUNTS}}


def read_upload(file: "UploadedFile[Any]") -> list[Stated]:
    if (file.size or 0) > MAX_MEGABYTES * MEGABYTE:
        raise RuleBroken.because("too_large", f"Keep it within {MAX_MEGABYTES} MB.", field="file")
    file.seek(0)  # A form reads it for its effect, and again to file it.
    given = Given.in_memory(file.name or "The file", file.read())
    parsed = read_files([given], COLUMNS, findings=Findings([]), within=LIMITS)
    parsed.findings.refuse_if_any()
    return [stated_in(row) for row in parsed.rows.iter_rows(named=True)]


def rows_from(stated: Sequence[Stated], party: Organisation, period: Period) -> list[PlanRow]:
    if len(stated) > MOST_ROWS:
        raise RuleBroken.because("too_large", f"Give at most {MOST_ROWS:,} rows.", field="rows")
    resources = {each.code.upper(): each for each in with_versions(Resource.objects.all())}
    lses = {each.code.upper(): each for each in all_lses()}
    own_lse = party if party.kind == OrganisationKind.LSE else None
    rows, faults = [], []
    for number, each in enumerate(stated, start=1):
        code, buyer = each["resource_id"], each.get("lse") or ""
        resource, lse = resources.get(code.upper()), lses.get(buyer.upper()) if buyer else own_lse
        if not resource:
            near = nearest(code, resources)
            fault = f"no resource has the ID {code!r}" + (f", but {near} is close" if near else "")
        elif buyer and (not lse or own_lse not in (None, lse)):
            fault = f"this is the plan of {own_lse}" if own_lse else f"no LSE has the ID {buyer!r}"
        else:
            rows.append(row_of(_dated(each, party, resource, period), resource, lse, period))
            continue
        faults.append(Problem("invalid", f"Row {each.get(ROW, number)}: {fault}.", "rows"))
    if faults:
        raise RuleBroken(faults[:MOST_SHOWN])
    return rows


def _dated(stated: Stated, party: Organisation, resource: Resource, period: Period) -> Stated:
    """In a supply plan, blank days are those on which the SC has the resource."""
    if not resource.has_earlier or not (runs := selectors.own_days(party, resource, period)):
        return stated
    own = {"start_date": runs[0][0], "end_date": runs[-1][1]}
    return {**stated, **{name: stated.get(name) or day for name, day in own.items()}}


def row_of(stated: Stated, resource: Resource, lse: Organisation | None, period: Period) -> PlanRow:
    return PlanRow(
        resource=resource,
        lse=lse,
        start_date=stated.get("start_date") or period.first_date,
        end_date=stated.get("end_date") or period.last_date,
        flexible_category=stated.get("flexible_category") if stated.get("flexible_mw") else None,
        **{name: stated.get(name) or from_watts(0) for name in AMOUNTS},
    )


def cells_of(row: PlanRow) -> dict[str, Any]:
    named = {"resource_id": row.resource.code, "lse": row.lse and row.lse.code}
    return {name: named[name] if name in named else getattr(row, name) for name in TITLES}


def table_of(rows: Iterable[PlanRow]) -> Iterator[Sequence[object]]:
    yield TITLES
    yield from ([plain(cell) for cell in cells_of(row).values()] for row in rows)


def same_rows(one: Iterable[PlanRow], other: Iterable[PlanRow]) -> bool:
    return sorted(map(str, table_of(one))) == sorted(map(str, table_of(other)))
