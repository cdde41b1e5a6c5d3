"""The base of every API view. Views only translate: services authorise, check and write."""

import json
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import Any, TypeVar, cast

from django.db.models import Model, QuerySet
from django.forms import Form
from django.utils import timezone
from django_filters.utils import translate_validation
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.confinement import require_route
from outages.platform.accounts.models import Scope, Token, User
from outages.platform.api import changes
from outages.platform.api.descriptions import describe
from outages.platform.api.fields import ReasonSerializer
from outages.platform.api.idempotency import file_digests, once
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import history_of
from outages.platform.audit.serializers import EntrySerializer
from outages.platform.errors import Forbidden

AnyForm = TypeVar("AnyForm", bound=Form)


class Endpoint(viewsets.GenericViewSet[Any]):
    lookup_value_regex = "[0-9]{1,18}"
    records: Callable[[Actor], QuerySet[Any]]
    """The selector that says which records the caller may see."""
    secret_fields: tuple[str, ...] = ()
    """Sent once and never stored, so a repeated request gets null for them."""

    action_serializer: type[BaseSerializer[Any]] = ReasonSerializer
    changed_with: Mapping[str, str] = {}
    """The `paths` of `changes.changed`. With none, its list takes no changed-since query."""

    actor: Actor
    now: datetime

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.actor, self.now = Actor(cast(User, request.user), "api"), timezone.now()
        request._request.actor = self.actor  # type: ignore[attr-defined]  # For the log.
        if self.action:  # With none, the method is not allowed to anyone.
            require_route(self.actor, getattr(request.resolver_match, "view_name", ""))
        only_reads = request.method in SAFE_METHODS or (self.action or "").startswith("preview")
        if cast(Token, request.auth).scope == Scope.READ and not only_reads:
            raise Forbidden.because("read_only_token", "This token can only read.")
        self._head = changes.head() if self.action == "list" and self.changed_with else {}
        self.position = int(self._head[changes.POSITION_HEADER]) if self._head else None
        self._of_changes: dict[str, object] = {}
        key = request.headers.get("Idempotency-Key")
        if key and request.method == "POST" and hasattr(self, "post"):
            self.post: Callable[..., Response] = self._idempotent(self.post, key)

    def _idempotent(self, handler: Callable[..., Response], key: str) -> Callable[..., Response]:
        def handle(request: Request, *args: Any, **kwargs: Any) -> Response:
            first: list[Response] = []

            def run() -> list[Any]:
                first.append(handler(request, *args, **kwargs))
                hidden = {name: None for name in self.secret_fields if name in first[0].data}
                sent = json.loads(JSONRenderer().render(first[0].data))
                return [first[0].status_code, {**sent, **hidden}]

            files = file_digests(request.FILES)
            fields = [[name, str(each)] for name, each in request.POST.items() if each]
            content = [request.path, [*files, *sorted(fields)] if files else request.data]
            status, data = once(actor=self.actor, now=self.now, key=key, content=content, act=run)
            return (
                first[0] if first else Response(data, status, headers={"Idempotent-Replay": "true"})
            )

        return handle

    def get_queryset(self) -> QuerySet[Any]:
        return self.records(self.actor)

    def filter_queryset(self, queryset: Any) -> Any:
        """Filters are the list's. The routes of one record have parameters of their own."""
        if self.detail:
            return queryset
        if not (asked := self.changed_with and self.parameters(changes.ChangesSerializer)):
            return super().filter_queryset(queryset)
        entries, listed = changes.entries_since(**asked), super().filter_queryset(queryset)
        self._of_changes = {"is_whole": True, "removed": []}
        if self.is_rewritten(entries, **asked) or changes.sight_changed(
            self.actor, listed, entries
        ):
            return listed
        gone: list[object] = []
        if "cursor" not in self.request.query_params:
            left = changes.changed(queryset, self.changed_with, **asked)
            left = left.exclude(pk__in=listed.values("pk")).prefetch_related(None)
            gone += changes.removals(listed, entries).values_list("record_id", flat=True)
            gone += left.values_list(self.lookup_field, flat=True)
        self._of_changes = {"is_whole": False, "removed": gone}
        return changes.changed(listed, self.changed_with, **asked)

    def is_rewritten(self, entries: QuerySet[Entry], **asked: Any) -> bool:
        """Whether rows of this list may have come or gone since, with no entry of their own."""
        return False

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data.update(self._of_changes)
        for name, value in self._head.items():
            response[name] = value
        return response

    def filtered(self, filters: Any, rows: QuerySet[Any]) -> Any:
        if not (chosen := filters(self.request.query_params, rows)).is_valid():
            raise translate_validation(chosen.errors)
        return chosen.qs

    def parameters(self, serializer: type[BaseSerializer[Any]]) -> dict[str, Any]:
        parsed = serializer(data=self.request.query_params)
        parsed.is_valid(raise_exception=True)
        return dict(parsed.validated_data)

    def body(self, serializer: type[BaseSerializer[Any]], **options: Any) -> dict[str, Any]:
        parsed = serializer(data=self.request.data, **options)
        parsed.is_valid(raise_exception=True)
        return dict(parsed.validated_data)

    def query(self, form_class: type[AnyForm]) -> AnyForm:
        """A query string, read by the form that its page uses."""
        form = form_class(self.request.query_params)
        if not form.is_valid():
            raise ValidationError(
                {name: list(map(str, each)) for name, each in form.errors.items()}
            )
        return form

    def act(self, service: Callable[..., Model], **subject: Model) -> Response:
        """Call a service that takes a record and a reason."""
        body = self.body(self.action_serializer)
        return self.answer(service(actor=self.actor, now=self.now, **subject, **body))

    def answer(self, record: Model, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status)

    def listing(self, rows: QuerySet[Any], serializer: type[BaseSerializer[Any]]) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)

    def whole_list(self, rows: Iterable[Any], serializer: type[BaseSerializer[Any]]) -> Response:
        """For a list that is too short to need pages."""
        return Response({"results": serializer(rows, many=True).data, "next": None})


class ReadEndpoint(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    pass


class RecordEndpoint(ReadEndpoint):
    """Records that show their own audit entries to whoever may see them."""

    changed_with = changes.ITSELF

    @describe("List its audit entries", pages=EntrySerializer)
    @action(detail=True)
    def history(self, request: Request, **_: str) -> Response:
        return self.listing(history_of(self.get_object()), EntrySerializer)
