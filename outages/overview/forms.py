from datetime import datetime

from django import forms

from outages.fleet.models import Technology
from outages.platform.accounts.actors import Actor
from outages.platform.clock import HOUR, market_date
from outages.platform.fields import validate_year
from outages.platform.web.forms import DaysInOrder, InstantField, OptionalForm, date_input
from outages.requests.selectors import latest_day
from outages.tariff.days import Days

_MOST_DAYS = 366
MEASURES = {"ra_out": "RA out", "out": "MW out"}
GROUPINGS = {
    "technology": "Technology",
    "cause": "Cause",
    "treatment": "Treatment",
    "area": "Area",
    "sc": "SC",
}


class _Narrowed(OptionalForm):
    by = forms.ChoiceField(label="Stack by", choices=list(GROUPINGS.items()))
    technology = forms.ChoiceField(choices=[("", "Any"), *Technology.choices])
    area = forms.CharField(label="Local area", max_length=64)
    sc = forms.CharField(label="SC", max_length=64)

    @property
    def grouping(self) -> str:
        return str(self.cleaned_data.get("by") or "technology")

    @property
    def wanted(self) -> dict[str, str]:
        return {name: self.cleaned_data.get(name, "") for name in ("technology", "area", "sc")}


class InstantForm(_Narrowed):
    at = InstantField("Time", help_text="ISO 8601. With none, now.")


class PeriodForm(DaysInOrder, _Narrowed):
    first_day = forms.DateField(label="From", widget=date_input(), validators=[validate_year])
    last_day = forms.DateField(label="To", widget=date_input(), validators=[validate_year])
    hour = InstantField("Hour", help_text="In place of the days: the hour that holds this time.")
    show = forms.ChoiceField(choices=list(MEASURES.items()), help_text="What puts groups in order.")

    field_order = ("first_day", "last_day", "show")

    def clean(self) -> None:
        super().clean()
        first, last = (self.cleaned_data.get(name) for name in ("first_day", "last_day"))
        if first and last and Days(first, last).count > _MOST_DAYS:
            self.add_error("last_day", f"Ask for at most {_MOST_DAYS} days.")

    @property
    def measure(self) -> str:
        return str(self.cleaned_data.get("show") or "ra_out")

    @property
    def hour_at(self) -> datetime | None:
        at: datetime | None = self.cleaned_data.get("hour")
        return at and at.replace(minute=0, second=0)

    def days(self, actor: Actor, now: datetime) -> Days:
        """One date alone is that day. With none, it is the latest month that has outages."""
        first, last = (self.cleaned_data.get(name) for name in ("first_day", "last_day"))
        if self.hour_at:
            return Days.around(market_date(self.hour_at), "day")
        if given := first or last:
            return Days(given, last or given)
        return Days.around(latest_day(actor, now=now), "month")

    def period(self, days: Days) -> tuple[datetime, datetime]:
        return (self.hour_at, self.hour_at + HOUR) if self.hour_at else days.period
