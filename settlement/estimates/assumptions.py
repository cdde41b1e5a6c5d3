"""What an estimate assumed, in sentences."""

from collections import Counter

import polars as pl

from outages.fleet.models import Technology
from outages.platform.clock import date_text, dates_of, wall_clock
from outages.platform.units import count_text
from outages.tariff import formats
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.estimates.restating import Restated

UNKNOWN_SC = "UNKNOWN"
_MOST_NAMED = 5


def in_reserve(month: Month) -> list[str]:
    """They are reported as out nearly all year, so taking them as sold would double the charges."""
    return sorted(formats.resource_ids(values_on(month.first_date).text("reserve_resources")))


def describe(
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
    if only_listed := sorted(set(new["resource_id"]) - set(rows["resource_id"])):
        said.append(
            f"Only the NQC list names {_some_of(only_listed)}. Each has its greatest NQC as PMax."
        )
    said += _of_pmax(restated)
    for month, whole in plans.items():
        reserved = sorted(set(whole["resource_id"]).intersection(in_reserve(month)))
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
