"""How large a request may be, and how many one client may send in a minute."""

import hashlib
import logging
import math
import time
from collections.abc import Callable

from django.conf import settings
from django.core.cache import BaseCache, cache
from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone

from outages.platform.files.limits import MEGABYTE

logger = logging.getLogger(__name__)

LARGEST_REQUEST = 101 * MEGABYTE
LARGEST_OTHER_REQUEST = 11 * MEGABYTE
UPLOAD_PATHS = ("/uploads/new/", "/api/v1/uploads/")
SIGN_INS_A_MINUTE = 120
_RETRY_SECONDS = 30


class _Counter:
    """While the shared cache fails, each process counts by itself, and seldom waits for it."""

    def __init__(self) -> None:
        self.own, self.failed_at = (
            LocMemCache("rate limits", {"OPTIONS": {"MAX_ENTRIES": 10_000}}),
            -math.inf,
        )

    def add_one(self, name: str, kept_seconds: int) -> int:
        def count(among: BaseCache) -> int:
            return 1 if among.add(name, 1, kept_seconds) else among.incr(name)

        if time.monotonic() - self.failed_at > _RETRY_SECONDS:
            try:
                return count(cache)
            except ValueError:  # The count was evicted between the two calls.
                return 1
            except Exception as error:
                self.failed_at = time.monotonic()
                logger.warning("The cache failed, so each process keeps its own limits: %s", error)
        return count(self.own)


_counter = _Counter()


def is_over(key: str, most: int, seconds: int = 60) -> bool:
    """Counts one more in the current window."""
    window = int(timezone.now().timestamp()) // seconds
    name = f"rate:{hashlib.sha256(key.encode(errors='replace')).hexdigest()}:{window}"
    return _counter.add_one(name, 2 * seconds) > most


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
    is_attempt = request.method == "POST" or request.path.startswith("/sign-in/company/")
    if is_attempt and request.path.startswith("/sign-in/"):
        return is_over(f"sign-in {address}", SIGN_INS_A_MINUTE)
    return is_over(address, settings.REQUESTS_A_MINUTE)
