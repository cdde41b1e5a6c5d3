from typing import Any, cast

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts import selectors, services, totp
from outages.platform.accounts.filters import OrganisationFilters, UserFilters
from outages.platform.accounts.models import (
    EMPLOYERS,
    Organisation,
    OrganisationKind,
    Role,
    Token,
    User,
)
from outages.platform.api.changes import ITSELF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint, RecordEndpoint
from outages.platform.api.fields import Code, Extended, Instant, ReasonSerializer, RecordSerializer


class OrganisationSerializer(RecordSerializer):
    class Meta:
        model = Organisation
        fields = ("id", "kind", "code", "name")


class Employer(Code):
    """An SC and a regulator may share an ID, so the role says which is meant."""

    def __init__(self, **options: Any) -> None:
        super().__init__(selectors.all_employers(), **options)

    def get_queryset(self) -> QuerySet[Organisation]:
        stored = getattr(self.parent.instance, "role", None)
        role = getattr(self.parent, "initial_data", {}).get("role", stored)
        return Organisation.objects.filter(kind=EMPLOYERS.get(str(role), OrganisationKind.SC))


class UserSerializer(RecordSerializer):
    email = serializers.CharField(max_length=254, required=False, allow_blank=True)
    organisation = Employer(required=False, allow_null=True)
    password = serializers.CharField(write_only=True, required=False, trim_whitespace=False)

    class Meta:
        model = User
        fields = (
            "id",
            "username",
            "email",
            "role",
            "organisation",
            "is_active",
            "password",
            "wants_mail",
            "requires_totp",
        )
        read_only_fields = ("wants_mail",)


class PasswordSerializer(serializers.Serializer[Any]):
    password = serializers.CharField(trim_whitespace=False)
    current_password = serializers.CharField(trim_whitespace=False, default="")


class UnlockSerializer(ReasonSerializer):
    forget_totp = serializers.BooleanField(default=False)


class TokenSerializer(RecordSerializer):
    user = serializers.StringRelatedField[User]()
    expires_at = Instant(required=False, allow_null=True)

    class Meta:
        model = Token
        fields: tuple[str, ...] = (
            *("id", "user", "name", "scope"),
            *("created_at", "expires_at", "revoked_at"),
        )
        read_only_fields = ("created_at", "revoked_at")


class NewTokenSerializer(TokenSerializer):
    key = serializers.CharField(allow_null=True)
    calendar_url = serializers.CharField(allow_null=True)

    class Meta(TokenSerializer.Meta):
        fields = (*TokenSerializer.Meta.fields, "key", "calendar_url")


class OrganisationEndpoint(RecordEndpoint):
    records = staticmethod(selectors.organisations_for)
    serializer_class = OrganisationSerializer
    filterset_class = OrganisationFilters

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        body = self.body(OrganisationSerializer)
        return self.answer(
            services.create_organisation(actor=self.actor, now=self.now, **body), 201
        )

    def partial_update(self, request: Request, pk: str) -> Response:
        organisation = self.get_object()
        self.actor.require(Role.ADMIN)
        changes = self.body(OrganisationSerializer, partial=True)
        return self.answer(
            services.update_organisation(
                actor=self.actor, now=self.now, organisation=organisation, changes=changes
            )
        )


class UserEndpoint(RecordEndpoint):
    records = staticmethod(selectors.users_for)
    serializer_class = UserSerializer
    filterset_class = UserFilters

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        body = self.body(UserSerializer)
        return self.answer(services.create_user(actor=self.actor, now=self.now, **body), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        user = self.get_object()
        self.actor.require(Role.ADMIN)
        changes = self.body(UserSerializer, instance=user, partial=True)
        return self.answer(
            services.update_user(actor=self.actor, now=self.now, user=user, changes=changes)
        )

    @describe("Read your own user")
    @action(detail=False)
    def me(self, request: Request) -> Response:
        return self.answer(cast(User, request.user))

    @describe("Set a password", body=PasswordSerializer)
    @action(detail=True, methods=["post"])
    def password(self, request: Request, pk: str) -> Response:
        user = cast(User, request.user)
        if int(pk) != user.pk:
            self.actor.require(Role.ADMIN)
            user = self.get_object()
        body = self.body(PasswordSerializer)
        services.set_password(actor=self.actor, now=self.now, user=user, **body)
        return self.answer(user)

    @describe("Lift a sign-in lockout, and perhaps forget the authenticator app")
    @action(detail=True, methods=["post"], action_serializer=UnlockSerializer)
    def unlock(self, request: Request, pk: str) -> Response:
        return self.act(totp.unlock_user, user=self.get_object())


class TokenEndpoint(ReadEndpoint):
    records = staticmethod(selectors.tokens_for)
    serializer_class = TokenSerializer
    secret_fields = ("key", "calendar_url")
    changed_with = ITSELF

    @describe("Issue yourself a token. Its key is sent this once", answer=NewTokenSerializer)
    def create(self, request: Request) -> Response:
        """It cannot outlast the token that asks for it."""
        body, own = self.body(TokenSerializer), cast(Token, request.auth)
        ends = filter(None, (body.pop("expires_at", None), own.expires_at))
        token, key = services.issue_token(
            actor=self.actor,
            now=self.now,
            user=own.user,
            expires_at=min(ends, default=None),
            **body,
        )
        issued = Extended(token, key=key, calendar_url=selectors.calendar_url(request, token, key))
        return Response(NewTokenSerializer(issued).data, 201)

    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        token = self.get_object()
        return self.answer(services.revoke_token(actor=self.actor, now=self.now, token=token))
