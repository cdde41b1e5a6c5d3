"""Every failure leaves the API as {"errors": [{code, field, message, rule}]}."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from rest_framework.response import Response
from rest_framework.views import exception_handler

from outages.platform.errors import NotFound, Problem, Refusal


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Http404):
        error = NotFound.because("not_found", "There is no such record.")
    if isinstance(error, Refusal):
        return Response(_body(error.problems), status=error.status)
    response = exception_handler(error, context)
    if response is not None:
        response.data = _body(_problems(getattr(error, "detail", response.data)))
    return response


def _problems(detail: Any, path: tuple[str, ...] = ()) -> Iterator[Problem]:
    """Flatten DRF's nested errors. A nested field is named as substitutes.0.mw."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _problems(inner, path if name == "non_field_errors" else (*path, str(name)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _problems(inner, (*path, str(index)) if isinstance(inner, dict) else path)
    else:
        yield Problem(
            getattr(detail, "code", None) or "invalid", str(detail), ".".join(path) or None
        )


def _body(problems: Iterable[Problem]) -> dict[str, Any]:
    return {"errors": [asdict(problem) for problem in problems]}


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    problem = Problem("not_found", "There is no such route. Routes end with a slash.")
    return JsonResponse(_body([problem]), status=404)
