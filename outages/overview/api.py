from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.overview.figures import Figures, to_mw
from outages.overview.fleet import OVERSOLD
from outages.overview.forms import InstantForm, PeriodForm
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Instant
from outages.platform.clock import SECOND
from outages.platform.units import WATTS_PER_MW
from outages.requests.api.headroom import Level


class _OutSerializer(serializers.Serializer[Any]):
    out_mw = Level(help_text="For each resource, at most its PMax.")
    ra_out_mw = Level(help_text="RA sold above what its resource can give, before cover.")


class FleetGroupSerializer(_OutSerializer):
    group = serializers.CharField()
    ra_mw = Level(allow_null=True, help_text="Generic RA sold. Null by cause or treatment.")


class FleetHourSerializer(_OutSerializer):
    start = Instant()
    ra_mw = Level()
    required_mw = Level(allow_null=True, help_text="Only for staff, and the whole system.")


class FleetShareSerializer(_OutSerializer):
    outage = serializers.IntegerField(allow_null=True, help_text="Null for RA sold above PMax.")


class FleetEndpoint(Endpoint):
    @describe("Sum the MW that are out at an instant", rows=FleetGroupSerializer, query=InstantForm)
    def list(self, request: Request) -> Response:
        asked = self.query(InstantForm)
        at = asked.cleaned_data["at"] or self.now.replace(microsecond=0)
        groups = Figures(self.actor, at, at + SECOND, **asked.wanted).groups(asked.grouping)
        return self.whole_list(groups, FleetGroupSerializer)

    def _figures(self) -> tuple[PeriodForm, Figures]:
        asked = self.query(PeriodForm)
        start_at, end_at = asked.period(asked.days(self.actor, self.now))
        return asked, Figures(self.actor, start_at, end_at, **asked.wanted)

    @describe(
        "List each group's mean MW out in a period", rows=FleetGroupSerializer, query=PeriodForm
    )
    @action(detail=False)
    def groups(self, request: Request) -> Response:
        asked, figures = self._figures()
        groups = figures.groups(asked.grouping, order=asked.measure)
        return self.whole_list(groups, FleetGroupSerializer)

    @describe("List each hour's mean MW out", rows=FleetHourSerializer, query=PeriodForm)
    @action(detail=False)
    def hours(self, request: Request) -> Response:
        _, figures = self._figures()
        rows = (
            {"start": start_at, "required_mw": figures.required_mw[at]}
            | {
                f"{name}_mw": to_mw(each[at] * WATTS_PER_MW)
                for name, each in figures.totals.items()
            }
            for at, start_at in enumerate(figures.hours)
        )
        return self.whole_list(rows, FleetHourSerializer)

    @describe(
        "List each outage's mean MW out in a period", rows=FleetShareSerializer, query=PeriodForm
    )
    @action(detail=False)
    def shares(self, request: Request) -> Response:
        asked, figures = self._figures()
        rows = (
            vars(each) | {"outage": None if each.group == OVERSOLD else int(each.group)}
            for each in figures.groups("outage", order=asked.measure)
        )
        return self.whole_list(rows, FleetShareSerializer)
