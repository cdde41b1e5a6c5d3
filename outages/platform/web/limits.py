"""How large a request may be, and how many one client may send in a minute."""

import hashlib
import logging
from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone

logger = logging.getLogger(__name__)

MEGABYTE = 2**20
LARGEST_REQUEST = 101 * MEGABYTE
LARGEST_OTHER_REQUEST = 11 * MEGABYTE
UPLOAD_PATHS = ("/uploads/new/", "/api/v1/uploads/")
SIGN_INS_A_MINUTE = 120


def is_over(key: str, most: int, seconds: int = 60) -> bool:
    """Counts one more in the current window. If the cache is down, nobody is turned away."""
    window = int(timezone.now().timestamp()) // seconds
    name = f"rate:{hashlib.sha256(key.encode(errors='replace')).hexdigest()}:{window}"
    try:
        return (1 if cache.add(name, 1, 2 * seconds) else cache.incr(name)) > most
    except Exception as error:
        logger.debug("A request was not counted: %s", error)
        return False


def refusal(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        problem = {"code": code, "field": None, "message": message, "rule": None}
        return JsonResponse({"errors": [problem]}, status=status)
    context = {"heading": "Refused", "message": message}
    return render(request, "web/plain_refusal.html", context, status=status)


class LimitsMiddleware:
    """It comes before anything reads the body."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        most = LARGEST_REQUEST if request.path in UPLOAD_PATHS else LARGEST_OTHER_REQUEST
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > most:
            message = f"This request is over the limit of {most // MEGABYTE - 1} MB."
            return refusal(request, 413, "too_large", message)
        if _is_too_frequent(request):
            response = refusal(request, 429, "throttled", "Too many requests. Wait a minute.")
            response["Retry-After"] = 60 - timezone.now().second
            return response
        return self.get_response(request)


def _is_too_frequent(request: HttpRequest) -> bool:
    address = request.META.get("REMOTE_ADDR", "")
    if request.method == "POST" and request.path.startswith("/sign-in/"):
        return is_over(f"sign-in {address}", SIGN_INS_A_MINUTE)
    return is_over(address, settings.REQUESTS_A_MINUTE)
