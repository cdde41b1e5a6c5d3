from typing import Any

from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.requests import selectors, services
from outages.requests.api.serializers import CorrectionSerializer, QuoteSerializer
from outages.requests.judging import elapsed_time, lifecycle
from outages.requests.pages.filters import CorrectionFilters


class CorrectionEndpoint(RecordEndpoint):
    records = staticmethod(selectors.corrections_for)
    serializer_class = CorrectionSerializer
    filterset_class = CorrectionFilters

    def get_queryset(self) -> Any:
        return super().get_queryset().select_related("filed_by", "decided_by")

    @describe("Price it on the records as they now stand", answer=QuoteSerializer)
    @action(detail=True)
    def price(self, request: Request, pk: str) -> Response:
        lifecycle.APPROVE.require_state(correction := self.get_object())
        return Response(
            QuoteSerializer(elapsed_time.correction_quote(correction, now=self.now)).data
        )

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_correction, correction=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_correction, correction=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_correction, correction=self.get_object())
