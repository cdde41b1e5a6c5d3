"""The API's schema and its reference page. Neither holds any record, so they need no sign-in."""

import json
from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from outages.platform.web.middleware import CONTENT_POLICY


@cache
def schema_document() -> dict[str, Any]:
    from drf_spectacular.generators import SchemaGenerator  # Slow to import, and seldom needed.

    drawn = SchemaGenerator().get_schema(public=True)
    document: dict[str, Any] = json.loads(json.dumps(drawn, default=str))
    return document


@login_not_required
@require_safe
def schema(request: HttpRequest) -> JsonResponse:
    return JsonResponse(schema_document())


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    response = render(request, "api/reference.html")
    response["Content-Security-Policy"] = f"{CONTENT_POLICY}; img-src 'self' data:"  # Its icons.
    return response


urlpatterns = [
    path("api/v1/schema/", schema, name="api-schema"),
    path("api/v1/docs/", reference, name="api-docs"),
]
