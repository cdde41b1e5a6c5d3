from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.requests import selectors, services
from outages.requests.api.deciding import DecidedEndpoint
from outages.requests.api.serializers import ChangeSerializer
from outages.requests.pages.filters import ChangeFilters


class ChangeEndpoint(DecidedEndpoint):
    records = staticmethod(selectors.changes_for)
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilters

    @action(detail=True, methods=["post"])
    def study(self, request: Request, pk: str) -> Response:
        return self.act(services.study_change, change=self.get_object())

    @action(detail=True, methods=["post"])
    def hold(self, request: Request, pk: str) -> Response:
        return self.act(services.hold_change, change=self.get_object())

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_change, change=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_change, change=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_change, change=self.get_object())
