"""Makes up, from CAISO's public outage reports, what a settlement needs and they leave out."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import polars as pl
from django.db import transaction

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files import cells, limits, loading
from outages.platform.files.bundles import given_at
from outages.platform.files.findings import FILE, ROW, Findings
from outages.platform.files.loading import Parsed
from outages.platform.files.models import LOAD_LOCK
from outages.platform.files.reader import Column
from outages.platform.progress import Report, part_of, silent
from outages.platform.units import to_watts
from outages.ratings import loaders as nqc_list
from outages.ratings import unregistered
from outages.ratings.models import Nqc
from outages.requests.loaders import report as public_report
from outages.tariff.months import Month
from settlement.estimates import listed, pmax
from settlement.estimates.assumptions import UNKNOWN_SC, describe, in_reserve
from settlement.estimates.restating import restate
from settlement.estimates.technologies import guess
from settlement.statements.computing.month_inputs import ASSUMED_LSE, plans_in

COLUMNS = (
    *(each for each in public_report.COLUMNS if each.parse),
    Column("RESOURCE NAME", cells.words(200), blank=None, alias="name"),
    Column("RESOURCE PMAX MW", cells.watts, pl.Int64, blank=None, alias="pmax_mw"),
    Column("NET QUALIFYING CAPACITY MW", cells.watts, pl.Int64, blank=None, alias="nqc"),
)


def load_public_reports(
    *,
    actor: Actor,
    now: datetime,
    months: Sequence[Month],
    paths: Sequence[Path],
    report: Report = silent,
) -> tuple[list[str], list[str]]:
    """Stores resources, outages and plans, or none of them. Returns assumptions and warnings."""
    findings, reading = Findings([]), part_of(report, 0, 0.5)
    given = given_at(paths, findings)
    layouts = (*public_report.layouts_for(COLUMNS), nqc_list.LAYOUT)
    parsed = loading.read_files(
        given, COLUMNS, findings=findings, within=limits.COMMAND, report=reading, layouts=layouts
    )
    findings.refuse_if_any()
    outages, ratings = listed.apart(parsed.rows)
    rows = outages.with_columns(
        pl.col("resource_id").str.to_uppercase(),
        last=pl.coalesce("reported_end", "report_end", "start"),
    )

    def store(kind: str, frame: pl.DataFrame, progress: Report = silent) -> None:
        whole = loading.with_columns([frame], loading.loader_for(actor, kind).columns)
        found = Parsed(whole, parsed.files, findings)
        loading.store_history(found, kind, actor=actor, now=now, report=progress)

    with transaction.atomic():
        lock_name(LOAD_LOCK)
        for month in months:
            _require_estimable(month, rows)
        if ratings.height:
            quiet = Parsed(ratings, parsed.files, Findings(findings.file_names))
            loading.store_history(quiet, "nqc", actor=actor, now=now)  # None will be left out.
        kept = unregistered.kept_for([month.first_date for month in months])
        new = _new_resources(rows, listed.as_resources(kept), months[-1])
        store("resources", new)
        if kept.height:
            store("nqc", listed.as_ratings(kept))
        restated = restate(
            pmax.by_month(rows, months[-1]),
            new=set(new["resource_id"]),
            months=months,
            actor=actor,
            now=now,
        )
        store("outages", outages, part_of(report, 0.5, 1))
        plans = [_plans(rows, month) for month in months]
        store("supply_plans", pl.concat(plans))
    by_month = dict(zip(months, plans, strict=True))
    return describe(new, restated, by_month, rows), findings.warnings


def _distance(month: Month) -> pl.Expr:
    """Seconds from a row's period to the month, or 0 if they meet."""
    start, end = (int(at.timestamp()) for at in (month.start_at, month.end_at))
    return pl.max_horizontal(pl.col("start") - end + 1, start - pl.col("last") + 1, 0)


def _require_estimable(month: Month, rows: pl.DataFrame) -> None:
    if plans_in(month).exclude(lse__code=ASSUMED_LSE).exists():
        message = (
            f"{month.label} has real supply plans on file, and assumed ones would add to them. "
            "Use `load outages` and `settle`, or estimate under another RADESK_HOME."
        )
        raise Conflict.because("has_plans", message)
    if rows.filter(_distance(month) == 0).is_empty():
        message = f"The reports have no outage in {month.label}. Give that month's reports."
        raise RuleBroken.because("month", message)


def _nearest(rows: pl.DataFrame, month: Month, column: str) -> pl.DataFrame:
    """Each resource's latest row with that column in the month, or else its nearest."""
    stated = rows.drop_nulls(column).with_columns(distance=_distance(month))
    order = stated.sort(-pl.col("distance"), "start", "report_end", column)
    return order.unique("resource_id", keep="last").sort("resource_id")


def _new_resources(rows: pl.DataFrame, on_list: pl.DataFrame, month: Month) -> pl.DataFrame:
    """What the reports say of a resource goes before the NQC list."""
    known = [code.upper() for code in Resource.objects.values_list("code", flat=True)]
    unknown = rows.filter(~pl.col("resource_id").is_in(known))
    most_lost = pl.col("watts").max().over("resource_id")
    has_pmax = pl.col("pmax_mw").is_not_null().any().over("resource_id")
    sized = unknown.with_columns(pmax_mw=pl.when(has_pmax).then("pmax_mw").otherwise(most_lost))
    new = _nearest(sized, month, "pmax_mw").select(
        FILE, ROW, "resource_id", "pmax_mw", name=pl.coalesce("name", "resource_id")
    )
    others = on_list.filter(~pl.col("resource_id").is_in([*known, *new["resource_id"]]))
    new = pl.concat([new, others])
    guesses = [guess(*each).value for each in new.select("resource_id", "name").iter_rows()]
    return new.with_columns(technology=pl.Series(guesses, dtype=pl.String), sc=pl.lit(UNKNOWN_SC))


def _plans(rows: pl.DataFrame, month: Month) -> pl.DataFrame:
    """An NQC on file goes before the reports' own."""
    rated = Nqc.objects.filter(month_date=month.first_date).values_list("resource__code", "mw")
    on_file = pl.DataFrame(
        [(code.upper(), to_watts(mw), -1) for code, mw in rated],
        schema={"resource_id": pl.String, "nqc": pl.Int64, "distance": pl.Int64},
        orient="row",
    )
    reported = _nearest(rows, month, "nqc").select(on_file.columns)
    nqc = pl.concat([on_file, reported]).unique("resource_id", keep="first", maintain_order=True)
    is_in_reserve = pl.col("resource_id").is_in(in_reserve(month))
    return nqc.rename({"nqc": "system_mw"}).with_columns(
        pl.when(is_in_reserve).then(0).otherwise("system_mw").alias("system_mw"),
        pl.lit(0, pl.Int32).alias(FILE),
        pl.lit(0, pl.UInt32).alias(ROW),
        start_date=month.first_date,
        end_date=month.last_date,
        local_mw=pl.lit(0, pl.Int64),
        lse=pl.lit(ASSUMED_LSE),
    )
