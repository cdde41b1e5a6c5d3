"""An NQC list's figures for resources that are not registered, kept for an estimate to take up."""

from collections.abc import Collection
from datetime import date

import polars as pl

from outages.fleet.models import Resource
from outages.platform.database import in_chunks
from outages.platform.files.findings import FILE, ROW, Findings
from outages.platform.units import from_watts, to_watts
from outages.ratings.models import Nqc, UnregisteredNqc
from outages.registers.loaders import clash_text

_KEPT = {
    "resource_id": pl.String,
    "name": pl.String,
    "local_area": pl.String,
    "month": pl.Date,
    "watts": pl.Int64,
}


def keep(rows: pl.DataFrame, *, rated: pl.DataFrame, findings: Findings) -> int:
    """Forgets the months that are now `rated`. Returns how many figures it wrote or forgot."""
    code = pl.col("resource_id").str.to_uppercase()
    distinct = rows.with_columns(key=code).unique(
        [FILE, "key", "month", "nqc_mw"], keep="first", maintain_order=True
    )
    rivals = distinct.with_columns(first=pl.col(ROW).first().over(FILE, "key", "month"))
    findings.reject(
        rivals.filter(pl.col("first") != pl.col(ROW)).unique([FILE, ROW], maintain_order=True),
        "nqc_mw",
        lambda row: clash_text(row["first"], row["resource_id"]),
    )
    stored = {(each.code, str(each.month_date)): each for each in UnregisteredNqc.objects.all()}
    gone = [stored[key].pk for key in set(rated.select(code, "month").rows()) if key in stored]
    added = []
    for row in distinct.unique(["key", "month"], keep="last").iter_rows(named=True):
        said = row["name"] or "", row["local_area"] or "", from_watts(int(row["nqc_mw"]))
        if old := stored.get((row["key"], row["month"])):
            if (old.name, old.local_area, old.mw) == said:
                continue
            gone.append(old.pk)
        fields = dict(zip(("name", "local_area", "mw"), said, strict=True))
        added.append(UnregisteredNqc(code=row["key"], month_date=row["month"], **fields))
    for ids in in_chunks(gone):
        UnregisteredNqc.objects.filter(pk__in=ids).delete()
    UnregisteredNqc.objects.bulk_create(added, batch_size=1000)
    return len(added) + len(gone)


def kept_for(months: Collection[date]) -> pl.DataFrame:
    """Every month's figure of the resources that have MW in one of those, and no rating then."""
    wanted = UnregisteredNqc.objects.filter(month_date__in=months, mw__gt=0).values("code")
    found = list(UnregisteredNqc.objects.filter(code__in=wanted).order_by("code", "month_date"))
    codes = dict(Resource.objects.values_list("pk", "code")) if found else {}
    on_file = Nqc.objects.filter(month_date__in={each.month_date for each in found})
    rated = {(codes[pk].upper(), day) for pk, day in on_file.values_list("resource", "month_date")}
    rows = [
        (each.code, each.name or None, each.local_area or None, each.month_date, to_watts(each.mw))
        for each in found
        if (each.code, each.month_date) not in rated
    ]
    return pl.DataFrame(rows, schema=_KEPT, orient="row")
