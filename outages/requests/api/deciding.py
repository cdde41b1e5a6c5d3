from typing import Any

from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.actors import STAFF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import ChecksSerializer
from outages.requests.api.headroom import HeadroomSerializer
from outages.requests.judging import assessment, lifecycle
from outages.requests.models import Change, Outage
from outages.requests.pages import review_panel


class DecidedEndpoint(RecordEndpoint):
    """What outages and change requests both show a coordinator."""

    def get_queryset(self) -> Any:
        rows = super().get_queryset().select_related("filed_by", "decided_by")
        return rows.prefetch_related("replacements__resource")

    def _waiting(self) -> Outage | Change:
        waiting: Outage | Change = self.get_object()
        lifecycle.APPROVE.require_state(waiting)
        return waiting

    @describe("List the checks for its approval", answer=ChecksSerializer)
    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        checks = assessment.assess_approval(self._waiting(), now=self.now).checks
        return Response(ChecksSerializer({"checks": checks}).data)

    @describe("List daily RA headroom with and without it", rows=HeadroomSerializer)
    @action(detail=True)
    def headroom(self, request: Request, pk: str) -> Response:
        self.get_object()
        self.actor.require(*STAFF)
        waiting = self._waiting()
        impact = assessment.assess_approval(waiting, now=self.now).impact
        return self.whole_list(
            impact.headroom(*review_panel.shown_period(waiting)), HeadroomSerializer
        )
