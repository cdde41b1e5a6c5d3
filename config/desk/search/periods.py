"""A typed day or month leads to the fleet and the charges of that time."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime

from django.urls import reverse

from outages.platform.accounts.actors import Actor
from outages.platform.clock import check_year
from outages.requests.selectors import latest_day
from outages.tariff.days import Days
from outages.tariff.months import Month
from settlement.statements.selectors import standing_runs

_FORMS = {
    **dict.fromkeys(("%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y", "%Y-%m-%d"), "day"),
    **dict.fromkeys(("%B %Y", "%b %Y", "%Y-%m"), "month"),
}
_LEAP_YEAR = 2024


def period_pages(actor: Actor, text: str, *, now: datetime) -> Iterator[tuple[str, str]]:
    """Each one's title and address."""
    if not (days := _days_meant(actor, text.replace(",", ""), now)):
        return
    word, month = "on" if days.count == 1 else "in", Month.of(days.first_date)
    yield f"The fleet {word} {days.label}", f"{reverse('fleet')}?{days.query}"
    yield f"Outages {word} {days.label}", f"{reverse('outage-list')}?{days.query}"
    if standing_runs().filter(month_date=month.first_date).exists():
        yield f"What drove the charges of {month.label}", f"{reverse('charges')}?month={month}"


def _days_meant(actor: Actor, text: str, now: datetime) -> Days | None:
    """With no year, it is the last such time before the records end."""
    if (days := _read(text)) or not _read(f"{text} {_LEAP_YEAR}"):
        return days
    last = latest_day(actor, now=now)
    tried = (_read(f"{text} {last.year - back}") for back in range(5))
    return next((each for each in tried if each and each.first_date <= last), None)


def _read(text: str) -> Days | None:
    for form, span in _FORMS.items():
        with suppress(ValueError):
            day: date = datetime.strptime(text, form).date()  # noqa: DTZ007
            check_year(day)
            return Days.around(day, span)
    return None
