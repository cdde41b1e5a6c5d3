"""Draws the OpenAPI schema from the endpoints. The tests hold every answer to it."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.plumbing import append_meta
from rest_framework import serializers

from outages.platform.api import changes, parameters
from outages.platform.api.descriptions import Description
from outages.platform.api.fields import ErrorsSerializer
from outages.platform.api.paging import Paging

REFUSALS = {
    "400": "Bad input or a broken rule.",
    "401": "No token, or one that is unknown, expired or revoked.",
    "403": "Outside your role, or your token's scope.",
    "404": "The record does not exist, or is not yours.",
    "409": "The record is in the wrong state, or someone else acted first.",
    "413": "The request is too large.",
    "415": "The body is not of a type that this route takes.",
    "429": "Too many requests. Retry-After has the seconds to wait.",
    "503": "The database did not answer. Repeat the request with the same Idempotency-Key.",
}
VERBS = {
    "list": "List",
    "retrieve": "Read one of the",
    "create": "Add to the",
    "partial_update": "Change one of the",
    "destroy": "Remove one of the",
}
_OF_CHANGES: dict[str, Any] = {
    "removed": {
        "type": "array",
        "items": {"type": ["integer", "string"]},
        "description": "On the first page of changes: the IDs that have left the list.",
    },
    "is_whole": {
        "type": "boolean",
        "description": "In answer to changes: this is the whole list, and replaces your copy.",
    },
}
DECIMAL = {
    "type": "string",
    "format": "decimal",
    "pattern": r"^-?[0-9]{1,18}(\.[0-9]{1,6})?$",
    "examples": ["12.5"],
}


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "outages.platform.api.authentication.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        hint = "`Token KEY`, with a key from your account page."
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": hint}


def _family(kind: Any) -> Iterator[type]:
    for child in kind.__subclasses__():
        yield child
        yield from _family(child)


@cache
def _name_counts() -> Counter[str]:
    return Counter(each.__name__ for each in set(_family(serializers.Serializer)))


def _may_be_null(field: Any) -> bool:
    """As its serializer says, or because it is reached through a column that can be null."""
    if field.field_name in (*getattr(field.parent, "sometimes_null", ()), "end"):
        return True
    model = getattr(getattr(field.parent, "Meta", None), "model", None)
    for name in field.source_attrs if model else ():
        try:
            column = model._meta.get_field(name)  # type: ignore[union-attr]
        except (AttributeError, FieldDoesNotExist):
            return False
        if column.null and not column.one_to_many and field.default is serializers.empty:
            return True
        model = column.related_model
    return False


class Schema(openapi.AutoSchema):
    """Reads `describe` where a view has it, and otherwise goes by the action's name."""

    view: Any

    @property
    def described(self) -> Description:
        for kind in type(self.view).__mro__:  # An override keeps what its parent said.
            if said := getattr(vars(kind).get(self.view.action), "descriptions", None):
                found: Description = said.get(self.method) or said[""]
                return found
        return Description()

    @property
    def paged(self) -> Any:
        said = self.described
        is_usual = self.view.action == "list" and not (said.rows or said.answer)
        return said.pages or (self.view.serializer_class if is_usual else None)

    def get_operation_id(self) -> str:
        words = re.findall(r"[a-z]+", re.sub(r"\{\w+\}", "one", self.path.split("/v1/")[1]))
        return self.method.lower() + "".join(map(str.capitalize, words))

    def get_tags(self) -> list[str]:
        return [self.path.split("/")[3]]

    def get_summary(self) -> str:
        action, records = self.view.action, self.get_tags()[0].replace("-", " ")
        verb = VERBS.get(action) or f"{action.replace('_', ' ').capitalize()}: one of the"
        return self.described.summary or f"{verb} {records}"

    def get_description(self) -> str:  # type: ignore[override]
        return ""

    def _get_parameters(self) -> list[dict[str, Any]]:
        pattern = f"^{self.view.lookup_value_regex}$"
        found = [
            {"in": "path", "name": name, "required": True}
            | {"schema": {"type": "string", "pattern": pattern}}
            for name in re.findall(r"\{(\w+)\}", self.path)
        ]
        sources = [self.described.query]
        if self.paged and self.view.action == "list":
            sources.append(getattr(self.view, "filterset_class", None))
            sources.append(changes.ChangesSerializer if self.view.changed_with else None)
        found += [each for source in sources if source for each in parameters.of(source)]
        if self.paged:
            found += Paging().get_schema_operation_parameters(self.view)
        return found + ([parameters.IDEMPOTENCY_KEY] if self.method == "POST" else [])

    def _get_request_body(self, direction: Any = "request") -> dict[str, Any] | None:
        view, body = self.view, self.described.body
        if body is ...:
            is_record = view.action in ("create", "partial_update")
            body = view.serializer_class if is_record else view.action_serializer
        if body is None or self.method not in ("POST", "PATCH"):
            return None
        serializer = body(partial=self.method == "PATCH" and self.described.body is ...)
        schema = self.resolve_serializer(serializer, "request").ref
        media = [parser.media_type for parser in view.get_parsers()]
        is_needed = not serializer.partial and any(e.required for e in serializer.fields.values())
        return {"content": {each: {"schema": schema} for each in media}, "required": is_needed}

    def _json(self, serializer: Any, *, listed: bool = False) -> dict[str, Any]:
        schema: dict[str, Any] = self.resolve_serializer(serializer(), "response").ref
        if listed:
            parts = {"results": {"type": "array", "items": schema}}
            parts["next"] = {"type": ["string", "null"], "description": "The next page's address."}
            more = _OF_CHANGES if self.view.action == "list" and self.view.changed_with else {}
            schema = {"type": "object", "properties": parts | more, "required": list(parts)}
        return {"application/json": {"schema": schema}}

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        said, usual = self.described, {"create": 201, "destroy": 204}.get(self.view.action, 200)
        answer: dict[str, Any] = {"description": "Done."}
        if said.media:
            answer["content"] = {each: {} for each in said.media}
        elif rows := self.paged or said.rows:
            answer["content"] = self._json(rows, listed=True)
        elif usual != 204:
            answer["content"] = self._json(said.answer or self.view.serializer_class)
        return {str(said.status or usual): answer} | {
            status: {"description": text, "content": self._json(ErrorsSerializer)}
            for status, text in REFUSALS.items()
            if self.method != "GET" or status not in ("413", "415")
        }

    def get_serializer_name(self, serializer: Any, direction: Any) -> str:
        kind = type(serializer)
        subject = [
            each for each in kind.__module__.split(".") if each not in ("api", "serializers")
        ]
        is_shared = _name_counts()[kind.__name__] > 1
        return subject[-1].capitalize() * is_shared + kind.__name__

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        inherited: Any = super()
        schema: dict[str, Any] = inherited._map_basic_serializer(serializer, direction)
        schema.pop("description", None)  # A docstring is for whoever reads the code.
        if direction == "response":
            left_out = getattr(serializer, "sometimes_absent", ())
            schema["required"] = [name for name in schema["properties"] if name not in left_out]
        if getattr(serializer, "has_more_fields", False):
            schema["additionalProperties"] = True
        return schema

    def _map_serializer_field(
        self, field: Any, direction: Any, bypass_extensions: bool = False
    ) -> dict[str, Any]:
        """An answer's numbers have no bounds: those are for what is sent."""
        inherited: Any = super()
        own = DECIMAL if isinstance(field, serializers.DecimalField) else None
        if own := getattr(field, "json_schema", own):
            schema = append_meta(own, inherited._get_serializer_field_meta(field, direction))
        else:
            schema = inherited._map_serializer_field(field, direction, bypass_extensions)
        if direction == "request":
            return schema
        schema = {k: v for k, v in schema.items() if k not in ("minimum", "maximum", "readOnly")}
        if _may_be_null(field) and not field.allow_null and "type" in schema:
            return append_meta(schema, {"nullable": "null" not in schema["type"]})
        if _may_be_null(field) and not field.allow_null and "$ref" in schema:
            return append_meta(schema, {"nullable": True})
        return schema
