from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import RecordSerializer
from outages.platform.audit.models import Entry
from outages.registers import services
from outages.registers.register import Register, registers
from outages.registers.shapes import shape_of
from outages.registers.views import filters_of


class RowEndpoint(RecordEndpoint):
    register: Register

    def is_rewritten(self, entries: QuerySet[Entry], **asked: Any) -> bool:
        by = self.register.rewritten_by
        return bool(by and entries.filter(record_type=by[0], action=by[1]).exists())

    def create(self, request: Request) -> Response:
        self.actor.require(*self.register.writers)
        fields = self.body(self.get_serializer_class())
        row = services.set_row(actor=self.actor, now=self.now, register=self.register, **fields)
        return self.answer(row, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        services.remove_row(actor=self.actor, now=self.now, register=self.register, row=row)
        return Response(status=204)


def _endpoint(register: Register) -> type[RowEndpoint]:
    name, shapes = register.model.__name__, list(map(shape_of, register.fields.values()))
    names = ("id", *(each.name for each in shapes), *register.derived)
    meta = type("Meta", (), {"model": register.model, "fields": names})
    declared = {each.name: each.api() for each in shapes if each.api}
    declared |= {each: serializers.CharField(read_only=True) for each in register.derived}
    attributes = {
        "register": register,
        "records": staticmethod(register.rows_for),
        "serializer_class": type(
            f"{name}Serializer", (RecordSerializer,), declared | {"Meta": meta}
        ),
        "filterset_class": filters_of(register),
    }
    return type(f"{name}Endpoint", (RowEndpoint,), attributes)


ENDPOINTS = {each.slug: _endpoint(each) for each in registers()}
