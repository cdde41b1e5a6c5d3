from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import resources_for
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Megawatts
from outages.ratings import selectors
from outages.ratings.filters import RatingFilters
from outages.tariff.months import Month


class RatingSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    nqc_mw = Megawatts()
    has_nqc = serializers.BooleanField()
    efc_mw = Megawatts(source="efc.mw")
    efc_basis = serializers.CharField(source="efc.basis")
    efc_is_assumed = serializers.BooleanField(source="efc.is_assumed")


class RatingEndpoint(Endpoint):
    records = staticmethod(resources_for)
    filterset_class = RatingFilters

    @describe("List the NQC and EFC in force", pages=RatingSerializer)
    def list(self, request: Request) -> Response:
        chosen = self.filter_queryset(self.get_queryset())
        text = request.query_params.get("month")  # The filters have checked it.
        month = Month.parse(text) if text else Month.of(self.now)
        resources = self.paginate_queryset(selectors.held_in(self.actor, month, chosen)) or []
        found = selectors.ratings_in(month, resources)
        return self.get_paginated_response(RatingSerializer(found, many=True).data)
