"""Makes up, from CAISO's public outage reports, what a settlement needs and they leave out."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import polars as pl
from django.db import transaction

from outages.fleet.models import Resource, Technology
from outages.platform.accounts.actors import Actor
from outages.platform.clock import date_text, dates_of, wall_clock
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files import cells, limits, loading
from outages.platform.files.bundles import given_at
from outages.platform.files.findings import FILE, ROW, Findings
from outages.platform.files.loading import Parsed
from outages.platform.files.models import LOAD_LOCK
from outages.platform.files.reader import Column
from outages.platform.progress import Report, part_of, silent
from outages.platform.units import count_text, to_watts
from outages.ratings.models import Nqc
from outages.requests.loaders import report as public_report
from outages.tariff import formats
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.estimates import pmax
from settlement.estimates.restating import Restated, restate
from settlement.estimates.technologies import guess
from settlement.statements.sources import ASSUMED_LSE, plans_in

UNKNOWN_SC = "UNKNOWN"
_MOST_NAMED = 5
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
    parsed = loading.read_files(
        given, COLUMNS, findings=findings, within=limits.COMMAND, report=reading
    )
    findings.refuse_if_any()
    rows = parsed.rows.with_columns(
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
        new = _new_resources(rows, months[-1])
        store("resources", new)
        restated = restate(
            pmax.by_month(rows, months[-1]),
            new=set(new["resource_id"]),
            months=months,
            actor=actor,
            now=now,
        )
        store("outages", parsed.rows, part_of(report, 0.5, 1))
        plans = [_plans(rows, month) for month in months]
        store("supply_plans", pl.concat(plans))
    by_month = dict(zip(months, plans, strict=True))
    return _assumptions(new, restated, by_month, rows), findings.warnings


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


def _new_resources(rows: pl.DataFrame, month: Month) -> pl.DataFrame:
    known = [code.upper() for code in Resource.objects.values_list("code", flat=True)]
    unknown = rows.filter(~pl.col("resource_id").is_in(known))
    most_lost = pl.col("watts").max().over("resource_id")
    has_pmax = pl.col("pmax_mw").is_not_null().any().over("resource_id")
    sized = unknown.with_columns(pmax_mw=pl.when(has_pmax).then("pmax_mw").otherwise(most_lost))
    new = _nearest(sized, month, "pmax_mw").select(
        FILE, ROW, "resource_id", "pmax_mw", name=pl.coalesce("name", "resource_id")
    )
    guesses = [guess(*each).value for each in new.select("resource_id", "name").iter_rows()]
    return new.with_columns(technology=pl.Series(guesses, dtype=pl.String), sc=pl.lit(UNKNOWN_SC))


def _in_reserve(month: Month) -> list[str]:
    """They are reported as out nearly all year, so taking them as sold would double the charges."""
    return sorted(formats.resource_ids(values_on(month.first_date).text("reserve_resources")))


def _plans(rows: pl.DataFrame, month: Month) -> pl.DataFrame:
    """An NQC on file goes before the reports' own."""
    listed = Nqc.objects.filter(month_date=month.first_date).values_list("resource__code", "mw")
    on_file = pl.DataFrame(
        [(code.upper(), to_watts(mw), -1) for code, mw in listed],
        schema={"resource_id": pl.String, "nqc": pl.Int64, "distance": pl.Int64},
        orient="row",
    )
    reported = _nearest(rows, month, "nqc").select(on_file.columns)
    nqc = pl.concat([on_file, reported]).unique("resource_id", keep="first", maintain_order=True)
    is_in_reserve = pl.col("resource_id").is_in(_in_reserve(month))
    return nqc.rename({"nqc": "system_mw"}).with_columns(
        pl.when(is_in_reserve).then(0).otherwise("system_mw").alias("system_mw"),
        pl.lit(0, pl.Int32).alias(FILE),
        pl.lit(0, pl.UInt32).alias(ROW),
        start_date=month.first_date,
        end_date=month.last_date,
        local_mw=pl.lit(0, pl.Int64),
        lse=pl.lit(ASSUMED_LSE),
    )


def _assumptions(
    new: pl.DataFrame, restated: Restated, plans: dict[Month, pl.DataFrame], rows: pl.DataFrame
) -> list[str]:
    said = []
    if new.height:
        guessed = Counter(new["technology"])
        unknown = guessed.pop(Technology.OTHER.value, 0)
        counts = ", ".join(f"{count:,} {name}" for name, count in guessed.most_common()) or "none"
        said += [
            f"{count_text(new.height, 'resource')} registered with the reports' PMax, a PMin of 0 "
            f"and the SC {UNKNOWN_SC}.",
            f"Technologies are guessed from IDs and names: {counts}. The {unknown:,} with no sign "
            "are taken as not exempt. Load `resources` to correct them.",
        ]
    said += _of_pmax(restated)
    for month, whole in plans.items():
        reserved = sorted(set(whole["resource_id"]).intersection(_in_reserve(month)))
        frame = whole.filter(~pl.col("resource_id").is_in(reserved))
        listed, elsewhere = ((frame["distance"] < 0).sum(), (frame["distance"] > 0).sum())
        said.append(
            f"{month.label}: {count_text(frame.height, 'resource')} sold all their NQC as RA."
            + (f" The NQC on file is used for {listed:,}." if listed else "")
            + (f" Another month's NQC is used for {elsewhere:,}." if elsewhere else "")
            + (f" These are taken to be in reserve: {', '.join(reserved)}." if reserved else "")
        )
        said += _missing_days(month, rows)
    return [
        *said,
        "A resource that is in no report and has no NQC on file is left out of the payments.",
        "No substitution, flexible RA or exemption is public. Only those on file count.",
    ]


def _of_pmax(restated: Restated) -> list[str]:
    groups = {
        "PMax changes in the reports for {}. Each month takes the greatest in its rows, or with "
        "none the month before's. To correct one, load a row for each `effective_date` on its "
        "page.": restated.varying,
        "PMax from an earlier estimate is restated by month for {}.": restated.changed,
        "The reports give no PMax for {}, taken from the ID or name as a non-resource-specific "
        "import that has the MW it is committed for.": restated.imports,
        "The PMax on file is kept, though the reports differ, for {} that somebody registered or "
        "corrected.": restated.kept,
    }
    return [text.format(_some_of(codes)) for text, codes in groups.items() if codes]


def _some_of(codes: list[str]) -> str:
    named = ", ".join(sorted(codes)[:_MOST_NAMED]) + " and more" * (len(codes) > _MOST_NAMED)
    return f"{count_text(len(codes), 'resource')} ({named})"


def _missing_days(month: Month, rows: pl.DataFrame) -> list[str]:
    """Only daily reports say which days they are for."""
    days, ends = dates_of(month.start_at, month.end_at), set(rows["report_end"].unique())
    missing = [day for day in days if wall_clock(day, 24).timestamp() not in ends]
    if None in ends or not missing:
        return []
    return [
        f"{month.label} has no report for {count_text(len(missing), 'day')}, the first being "
        f"{date_text(missing[0])}. Outages that only those would show are left out."
    ]
