"""Settlement lines in the columns that outside programs rely on."""

from collections.abc import Iterator

from django.db.models import QuerySet

from settlement.statements.models import Line

COLUMNS = (
    "month",
    "resource_id",
    "sc",
    "product",
    "obligation_mw",
    "availability_pct",
    "charge_usd",
    "payment_usd",
)


def line_rows(lines: QuerySet[Line]) -> Iterator[tuple[str, ...]]:
    """In stored order, which is by resource ID within each run."""
    stored = lines.order_by("pk").values_list(
        "run__month_date", "resource__code", "sc__code", *COLUMNS[3:]
    )
    for month, resource, sc, product, mw, percent, charge, payment in stored:
        amounts = f"{mw:.4f}", f"{percent:.4f}", f"{charge:.2f}", f"{payment:.2f}"
        yield f"{month:%Y-%m}", resource, sc, product, *amounts
