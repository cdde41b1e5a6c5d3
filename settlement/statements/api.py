from dataclasses import asdict
from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.actors import STAFF
from outages.platform.accounts.models import Role, User
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import Code, RecordSerializer
from outages.platform.api.paging import PagingInStoredOrder
from outages.tariff.months import Month
from settlement.statements import export, selectors, services
from settlement.statements.explanation import days_of, explain
from settlement.statements.filters import RunFilters
from settlement.statements.models import Line, Pool, Run


class RunSerializer(RecordSerializer):
    month = serializers.CharField()
    requested_by = serializers.StringRelatedField[User]()
    progress_pct = serializers.IntegerField(source="job.progress_pct", default=100)
    error = serializers.CharField(source="job.error", default="")

    class Meta:
        model = Run
        fields = (
            *("id", "status", "month", "rules", "edition", "progress_pct", "error"),
            *("requested_by", "requested_at", "finished_at", "notes", "values"),
        )


class StartSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    rules = serializers.CharField(required=False)

    def validate_month(self, text: str) -> Month:
        try:
            return Month.parse(text)
        except ValueError as fault:
            raise serializers.ValidationError(str(fault)) from None


class PoolSerializer(RecordSerializer):
    class Meta:
        model = Pool
        fields = (
            "product",
            "opening_usd",
            "charges_usd",
            "payments_usd",
            "closing_usd",
            "is_capped",
        )


class LineSerializer(RecordSerializer):
    month = serializers.CharField(source="run.month")
    resource_id = serializers.CharField(source="resource.code")
    sc = Code()

    class Meta:
        model = Line
        fields: tuple[str, ...] = ("id", *export.COLUMNS, "eligible_mw", "notes")


class DaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    owed_mwh = serializers.DecimalField(None, 4)
    met_mwh = serializers.DecimalField(None, 4)


class RunEndpoint(RecordEndpoint):
    records = staticmethod(selectors.runs_for)
    serializer_class = RunSerializer
    filterset_class = RunFilters

    def create(self, request: Request) -> Response:
        self.actor.require(Role.SETTLEMENT)
        body = self.body(StartSerializer)
        return self.answer(services.start_run(actor=self.actor, now=self.now, **body), 202)

    @action(detail=True, pagination_class=PagingInStoredOrder)
    def lines(self, request: Request, pk: str) -> Response:
        lines = selectors.lines_for(self.actor).filter(run=self.get_object())
        return self.listing(lines, LineSerializer)

    @action(detail=True)
    def pools(self, request: Request, pk: str) -> Response:
        self.actor.require(*STAFF)
        return self.listing(self.get_object().pools.all(), PoolSerializer)

    @action(detail=True)
    def history(self, request: Request, **kwargs: str) -> Response:
        self.actor.require(*STAFF)  # The entries hold the pool's totals.
        return super().history(request, **kwargs)


class LineEndpoint(Endpoint):
    records = staticmethod(selectors.lines_for)

    def retrieve(self, request: Request, pk: str) -> Response:
        line = self.get_object()
        steps = [asdict(step) for step in explain(line)]
        days = DaySerializer(days_of(line), many=True).data
        return Response({**LineSerializer(line).data, "steps": steps, "days": days})
