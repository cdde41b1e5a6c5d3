from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.platform.accounts.models import Role
from outages.platform.accounts.selectors import all_scs
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import Code, Megawatts, RecordSerializer
from outages.ratings import pages, selectors, services
from outages.ratings.filters import RatingFilters
from outages.ratings.registers import REGISTERS, Register
from outages.tariff.api import MonthField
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

    def list(self, request: Request) -> Response:
        resources = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        text = request.query_params.get("month")  # The filters have checked it.
        found = selectors.ratings_in(Month.parse(text) if text else Month.of(self.now), resources)
        return self.get_paginated_response(RatingSerializer(found, many=True).data)


class FigureEndpoint(RecordEndpoint):
    register: Register

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        fields = self.body(self.get_serializer_class())
        if month := fields.pop("month", None):
            fields["month_date"] = month.first_date
        row = services.set_figure(actor=self.actor, now=self.now, register=self.register, **fields)
        return self.answer(row, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_figure(actor=self.actor, now=self.now, figure=self.get_object())
        return Response(status=204)


def _endpoint(register: Register) -> type[FigureEndpoint]:
    names = [name.replace("month_date", "month") for name in register.fields]
    declared = {
        "resource": Code(Resource.objects.all()),
        "sc": Code(all_scs()),
        "month": MonthField(),
    }
    meta = type("Meta", (), {"model": register.model, "fields": ("id", *names)})
    fields = {name: declared[name] for name in names if name in declared}
    attributes = {
        "register": register,
        "records": staticmethod(register.rows_for),
        "serializer_class": type("FigureSerializer", (RecordSerializer,), {**fields, "Meta": meta}),
        "filterset_class": pages.filters_of(register),
    }
    return type(f"{register.model.__name__}Endpoint", (FigureEndpoint,), attributes)


ENDPOINTS: dict[str, type[Endpoint]] = {
    "ratings": RatingEndpoint,
    **{each.slug: _endpoint(each) for each in REGISTERS},
}
