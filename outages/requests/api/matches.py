from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import User
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import Code, RecordSerializer
from outages.requests import selectors, services
from outages.requests.judging import duplicates
from outages.requests.models import Match, MatchStatus
from outages.requests.pages.filters import MatchFilters


class MatchSerializer(RecordSerializer):
    resource = Code(source="filed.resource")
    mrid = serializers.CharField(source="loaded.mrid")
    counts_once = serializers.BooleanField()
    differences = serializers.SerializerMethodField()
    decided_by = serializers.StringRelatedField[User]()

    class Meta:
        model = Match
        fields = (
            *("id", "status", "resource", "filed", "loaded", "mrid", "counts_once"),
            *("differences", "found_at", "decided_at", "decided_by", "reason"),
        )

    def get_differences(self, match: Match) -> list[str]:
        if match.status not in (MatchStatus.DIFFERS, MatchStatus.KEPT):
            return []
        return duplicates.disagreements(match.filed, duplicates.reported_as(match.filed))


class MatchEndpoint(RecordEndpoint):
    records = staticmethod(selectors.matches_for)
    serializer_class = MatchSerializer
    filterset_class = MatchFilters

    @action(detail=True, methods=["post"], url_path="take-report")
    def take_report(self, request: Request, pk: str) -> Response:
        return self.act(services.take_report, match=self.get_object())

    @action(detail=True, methods=["post"], url_path="keep-filed")
    def keep_filed(self, request: Request, pk: str) -> Response:
        return self.act(services.keep_filed, match=self.get_object())

    @action(detail=True, methods=["post"])
    def separate(self, request: Request, pk: str) -> Response:
        return self.act(services.separate_match, match=self.get_object())
