from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from config.desk.home.worklists import worklist
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Dollars, Instant


class WorkSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    detail = serializers.CharField()
    action = serializers.CharField()
    url = serializers.CharField(help_text="Of its page.")
    due_at = Instant(allow_null=True)
    due_means = serializers.CharField(allow_blank=True, help_text='Such as "File by".')
    stake_usd = Dollars(allow_null=True)
    stake_means = serializers.CharField(allow_blank=True, help_text='Such as "Saves".')


class WorklistEndpoint(Endpoint):
    @describe("List what needs you now, as your home page does", rows=WorkSerializer)
    def list(self, request: Request) -> Response:
        return self.whole_list(worklist(self.actor, self.now), WorkSerializer)
