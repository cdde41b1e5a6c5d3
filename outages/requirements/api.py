from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.selectors import all_lses
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import Code, RecordSerializer
from outages.requirements import selectors, services
from outages.requirements.filters import RequirementFilters
from outages.requirements.models import Requirement
from outages.tariff.api import MonthField


class RequirementSerializer(RecordSerializer):
    month = MonthField()
    lse = Code(all_lses(), required=False, allow_null=True)

    class Meta:
        model = Requirement
        fields = ("id", "month", "lse", "peak_demand_mw", "reserve_margin_pct")


class RequirementEndpoint(RecordEndpoint):
    records = staticmethod(selectors.requirements_for)
    serializer_class = RequirementSerializer
    filterset_class = RequirementFilters

    def create(self, request: Request) -> Response:
        self.actor.require(*services.KEEPERS)
        body = self.body(RequirementSerializer)
        return self.answer(services.set_requirement(actor=self.actor, now=self.now, **body), 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_requirement(actor=self.actor, now=self.now, requirement=self.get_object())
        return Response(status=204)
