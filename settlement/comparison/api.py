from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.fields import Dollars
from outages.platform.errors import NotFound
from settlement.comparison import selectors
from settlement.comparison.forms import WhatIfForm
from settlement.statements.api.endpoints import RunEndpoint


class GapSerializer(serializers.Serializer[Any]):
    resource_id = serializers.CharField()
    product = serializers.CharField()
    ours_usd = Dollars(allow_null=True)
    other_usd = Dollars(allow_null=True)
    change_usd = Dollars()


class ComparisonSerializer(serializers.Serializer[Any]):
    ours_usd = Dollars()
    other_usd = Dollars()
    change_usd = Dollars()
    agreeing = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())
    differences = GapSerializer(many=True, source="gaps")


class ComparedRunEndpoint(RunEndpoint):
    @describe("Compare with other rules or values", answer=ComparisonSerializer, query=WhatIfForm)
    @action(detail=True, url_path="what-if")
    def what_if(self, request: Request, pk: str) -> Response:
        run, terms = self.finished_run(), self.query(WhatIfForm).cleaned_data
        return Response(ComparisonSerializer(selectors.what_if(self.actor, run, **terms)).data)

    @describe("Compare with the operator's amounts", answer=ComparisonSerializer)
    @action(detail=True)
    def operator(self, request: Request, pk: str) -> Response:
        run = self.finished_run()
        if found := selectors.against_operator(self.actor, run):
            return Response(ComparisonSerializer(found).data)
        raise NotFound.because(
            "not_found", f"No operator's amount is loaded for {run.month.label}."
        )
