"""When a month's statements are due."""

from datetime import date

from outages.platform.clock import market_date
from outages.tariff import formats
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.statements import selectors


def due_dates(month: Month) -> list[tuple[str, date]]:
    values = values_on(month.first_date)
    if "initial_statement_days" not in values.in_force:
        return []

    def after(label: str, name: str) -> tuple[str, date]:
        days = values.whole(name)
        label = f"{label} at {days} business days{values.caveat(name)}"
        return label, add_business_days(month.last_date, days, values)

    later = formats.wholes(values.text("recalculation_months"))
    return [
        after("Initial statement", "initial_statement_days"),
        after("Recalculation", "recalculation_days"),
        *((f"Recalculation at {count} months", (month + count).last_date) for count in later),
    ]


def next_due(month: Month, *, today: date) -> date | None:
    """For the first statement, even if that is past. For a later one, the next date to come."""
    dates, issued = [day for _, day in due_dates(month)], selectors.issued_run(month)
    if issued is None:
        return next(iter(dates), None)
    since = market_date(issued.statement.issued_at)
    return next((day for day in dates[1:] if day >= today and day > since), None)
