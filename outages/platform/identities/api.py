from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.api import Employer
from outages.platform.accounts.models import Role, User
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import ReasonSerializer, RecordSerializer
from outages.platform.identities import selectors, services
from outages.platform.identities.forms import IdentityFilters
from outages.platform.identities.models import Identity


class _IdentitySerializer(RecordSerializer):
    user = serializers.StringRelatedField[User]()

    class Meta:
        model = Identity
        fields = (
            "id",
            "issuer",
            "subject",
            "name",
            "email",
            "status",
            "note",
            "user",
            "created_at",
        )


class _AdmissionSerializer(ReasonSerializer):
    role = serializers.ChoiceField(Role.choices, required=False, help_text="For a new user.")
    organisation = Employer(required=False, allow_null=True)
    username = serializers.CharField(max_length=64, required=False)
    user = serializers.SlugRelatedField(
        "username", queryset=User.objects.all(), required=False, help_text="One who exists."
    )


class IdentityEndpoint(RecordEndpoint):
    records = staticmethod(selectors.identities_for)
    serializer_class = _IdentitySerializer
    filterset_class = IdentityFilters

    @describe("Let a company account in, as a new user or as one who exists")
    @action(detail=True, methods=["post"], action_serializer=_AdmissionSerializer)
    def approve(self, request: Request, pk: str) -> Response:
        self.actor.require(Role.ADMIN)
        return self.act(services.approve_identity, identity=self.get_object())

    @describe("Keep a company account out, whatever its claims")
    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_identity, identity=self.get_object())
