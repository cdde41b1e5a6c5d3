"""Sign-in throttling. django-axes counts the failures of each user name from each address."""

from typing import Any

from axes.backends import AxesStandaloneBackend
from django.http import HttpRequest, HttpResponse

from outages.platform.web.limits import refusal


class ThrottlingBackend(AxesStandaloneBackend):
    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        """A call from a program has no request, and so no address to throttle."""
        if request is not None:
            super().authenticate(request, **credentials)


def name_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return str((credentials or request.POST).get("username", "")).strip()[:150]


def locked_out(request: HttpRequest, *_: object, **__: object) -> HttpResponse:
    message = "Too many failed sign-ins. Wait 15 minutes, reset your password, or ask an admin."
    return refusal(request, 429, "locked_out", message)
