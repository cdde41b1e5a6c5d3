"""`load bids --complete`: says that no bid of some days is missing."""

from datetime import date

from outages.fleet import ledger
from outages.fleet.models import Product
from outages.platform.audit import trail
from outages.platform.clock import date_text, wall_clock
from outages.platform.files import cells
from outages.platform.files.loading import Batch
from outages.platform.units import count_text, names_text
from outages.tariff.months import Month
from settlement.availability import series
from settlement.hourly.models import CompleteBids, Series


def period(text: str, context: cells.Context) -> str:
    first, colon, last = text.partition(":")
    if not colon:
        raise ValueError("Give the first and the last day, as 2024-07-01:2024-07-31.")
    days = [cells.day(each.strip(), context) for each in (first, last)]
    if days[1] < days[0]:
        raise ValueError("Put the earlier day first.")
    return f"{days[0]}:{days[1]}"


def mark_complete(batch: Batch) -> int:
    """Once the bids are stored. Returns how many periods are new."""
    added = 0
    for text in batch.rows["complete"].drop_nulls().unique(maintain_order=True):
        first, last = map(date.fromisoformat, text.split(":"))
        _warn_of_silence(first, last, batch)
        if CompleteBids.objects.filter(start_date__lte=first, end_date__gte=last).exists():
            continue
        details = {"reason": str(batch.load), "actor": batch.actor, "now": batch.now}
        if shorter := CompleteBids.objects.filter(start_date=first).first():
            trail.update(shorter, {"end_date": last}, **details)  # type: ignore[arg-type]
        else:
            trail.create(CompleteBids(start_date=first, end_date=last), **details)  # type: ignore[arg-type]
        added += 1
    return added


def _warn_of_silence(first: date, last: date, batch: Batch) -> None:
    owing = ledger.commitments_during(wall_clock(first), wall_clock(last, 24))
    owing = owing.exclude(product=Product.RMR)
    stored = Series.objects.filter(month_date__range=(Month.of(first).first_date, last))
    for market, name in series.OFFERED.items():
        silent = owing.exclude(resource__in=stored.filter(name=name).values("resource"))
        if codes := sorted(set(silent.values_list("resource__code", flat=True))):
            batch.findings.warn(
                f"With no {market} bid from {date_text(first)} to {date_text(last)}, "
                f"{count_text(len(codes), 'resource')} with RA will meet nothing: "
                f"{names_text(codes)}."
            )
