import logging
import re
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpResponse

from outages.platform.logs import logged_as
from outages.platform.web.counting import count_request

logger = logging.getLogger("radesk.requests")
HEADER = "X-Request-ID"


class TracingMiddleware:
    """Gives a request its ID and its client's real address, and logs and counts its end."""

    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        given, started = request.headers.get(HEADER, ""), time.perf_counter()
        request.id = given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else uuid.uuid4().hex
        if settings.PRODUCTION and (chain := request.headers.get("X-Forwarded-For")):
            request.META["REMOTE_ADDR"] = chain.rpartition(",")[2].strip()  # The proxy's own word.
        with logged_as(request.id):
            response = self.get_response(request)
            count_request(request, response.status_code, time.perf_counter() - started)
            if logger.isEnabledFor(logging.INFO):
                facts = {
                    "status": response.status_code,
                    "milliseconds": round(1000 * (time.perf_counter() - started)),
                    "user": getattr(getattr(request, "actor", None), "name", None),
                    "client": request.META.get("REMOTE_ADDR"),
                }
                logger.info("%s %s", request.method, request.path, extra={"facts": facts})
        response[HEADER] = request.id
        return response
