"""The fleet's outages over a week or a month, in groups, a page of resources at a time."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby
from typing import Any

import django_filters as filters
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.utils.safestring import SafeString

from outages.fleet.filters import holder_filter
from outages.fleet.models import Resource, with_versions
from outages.fleet.tenures import by_instants
from outages.platform.clock import DAY, date_text, wall_clock
from outages.platform.fields import validate_year
from outages.platform.web.axes import Axis
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.web.forms import date_input
from outages.requests.capacity.lost_by_outage import many_step_rows, resource_losses
from outages.requests.models import Kind, Outage
from outages.requests.pages import charts
from outages.requests.pages.filters import area_filter
from outages.tariff.months import Month

RESOURCES_SHOWN = 20
UNSHOWN = ("description", "schedule", "reason", "received_at", "decided_at")
GROUPINGS = {"area": "resource__local_area", "sc": "resource__sc__code", "kind": "kind"}
_UNNAMED = {"": "The most MWh lost first", "area": "Outside any local area"}


class TimelineFilters(Filters):
    q = search_filter("Resource or MRID")
    span = filters.ChoiceFilter(
        label="Show",
        choices=[("month", "Month"), ("week", "Week")],
        empty_label=None,
        method="view",
    )
    day = filters.DateFilter(
        label="Around", widget=date_input(), validators=[validate_year], method="view"
    )
    group = filters.ChoiceFilter(
        label="Group by",
        choices=[("area", "Area"), ("sc", "SC"), ("kind", "Kind")],
        empty_label="Nothing",
        method="view",
    )
    area = area_filter("resource")
    sc = holder_filter(overlap=by_instants())
    kind = choice_filter("Kind", Kind.choices)

    search_fields = ("resource__code", "resource__name", "mrid", "stated_mrid")

    def view(self, rows: QuerySet[Outage], name: str, value: object) -> QuerySet[Outage]:
        """These choose the period and the layout, and filter nothing."""
        return rows

    @property
    def narrows(self) -> bool:
        """Of filters that have been cleaned."""
        asked = self.form.cleaned_data
        return any(asked.get(name) for name, each in self.filters.items() if each.method != "view")


@dataclass(frozen=True)
class Period:
    label: str
    first_date: date
    next_date: date

    @classmethod
    def around(cls, day: date, span: str) -> "Period":
        if span == "week":
            monday = day - day.weekday() * DAY
            return cls(f"Week of {date_text(monday)}", monday, monday + 7 * DAY)
        month = Month.of(day)
        return cls(month.label, month.first_date, (month + 1).first_date)

    @property
    def previous_date(self) -> date:
        return self.first_date - DAY

    def axis(self, now: datetime) -> Axis:
        return Axis(wall_clock(self.first_date), wall_clock(self.next_date), now)


def grouped(
    outages: QuerySet[Outage],
    axis: Axis,
    *,
    group: str,
    page_number: str | None,
    sc_id: int | None = None,
    is_whole_fleet: bool = False,
) -> tuple[Page[Any], list[tuple[str, SafeString | None]]]:
    """The group that loses the most MWh comes first, and so does such a resource within it."""
    ordered = _ranked(outages, axis, group, is_whole_fleet)
    page = Paginator(ordered, RESOURCES_SHOWN).get_page(page_number)
    resources = Resource.objects.select_related("sc").in_bulk({row[1] for row in page})
    on_page = outages.select_related(None).filter(resource__in=resources)
    shown = list(on_page.defer(*UNSHOWN).order_by("start_at", "pk"))  # The earliest lies lowest.
    for outage in shown:
        outage.resource = resources[outage.resource_id]
    groups, covers = [], charts.covered_times(shown, axis, sc_id=sc_id)
    for name, members in groupby(page, key=lambda row: row[0]):
        own = [each for each in shown if group != "kind" or each.kind == name]
        in_order = [each for row in members for each in own if each.resource_id == row[1]]
        title = Kind(name).label if group == "kind" else name or _UNNAMED[group]
        groups.append((title, charts.outage_rows(in_order, axis, legend=False, covers=covers)))
    return page, groups


def _ranked(
    outages: QuerySet[Outage], axis: Axis, group: str, is_whole_fleet: bool
) -> list[tuple[str, int, int]]:
    """Each row's group, resource and watt-seconds."""
    period = axis.start_at, axis.end_at
    if group == "kind":
        kinds = set(outages.values_list("kind", flat=True))
        parts = {kind: many_step_rows(outages.filter(kind=kind), *period) for kind in kinds}
    else:
        parts = {"": many_step_rows(outages, *period, has_all_loaded=is_whole_fleet)}
    rows = [
        (kind, pk, lost_ws)
        for kind, steps in parts.items()
        for pk, (lost_ws, _) in resource_losses(steps, *period).items()
    ]
    if group in ("area", "sc"):  # By the version with which the period opens.
        names = dict(
            Resource.objects.values_list("pk", GROUPINGS[group].removeprefix("resource__"))
        )
        dated = with_versions(Resource.objects.select_related("sc").filter(has_earlier=True))
        names |= {each.pk: _name_of(each.at(axis.start_at), group) for each in dated}
        rows = [(names[pk], pk, lost_ws) for _, pk, lost_ws in rows]
    totals = Counter[str]()
    for name, _, lost_ws in rows:
        totals[name] += lost_ws
    return sorted(rows, key=lambda row: (-totals[row[0]], row[0], -row[2], row[1]))


def _name_of(resource: Resource, group: str) -> str:
    return resource.local_area if group == "area" else resource.sc.code
