import logging
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.cache import add_never_cache_headers

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.confinement import require_route
from outages.platform.accounts.models import User
from outages.platform.errors import Refusal
from outages.platform.memo import remembering
from outages.platform.web.limits import refusal

logger = logging.getLogger(__name__)

CONTENT_POLICY = (
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)
TITLES = {403: "Not for your role", 404: "Not found"}


class PageRequest(HttpRequest):
    actor: Actor
    """Set only for a signed-in user."""
    now: datetime
    """The time of receipt, read once."""


def unavailable(request: HttpRequest) -> HttpResponse:
    message = (
        "The database did not answer. An action is saved whole or not at all, so check the record "
        "before you repeat it."
    )
    return refusal(request, 503, "unavailable", message)


class PageMiddleware:
    """Gives each page its actor and time, and shows a refusal that the view did not handle."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: PageRequest) -> HttpResponse:
        request.now = timezone.now()
        if isinstance(request.user, User) and not getattr(request, "step_owed", None):
            request.actor = Actor(request.user, "web")
        with remembering():
            response = self.get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_POLICY)
        add_never_cache_headers(response)
        return response

    def process_view(self, request: PageRequest, view: Any, *_: object) -> HttpResponse | None:
        """A route that needs no session has its own way to know the caller."""
        if hasattr(request, "actor") and getattr(view, "login_required", True):
            try:
                require_route(request.actor, getattr(request.resolver_match, "view_name", ""))
            except Refusal as error:
                return self.process_exception(request, error)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, InterfaceError | OperationalError):
            logger.error("The database failed: %s", error)
            return unavailable(request)
        if not isinstance(error, Refusal):
            return None
        context = {"heading": TITLES.get(error.status, "Refused"), "problems": error.problems}
        return render(request, "web/refusal.html", context, status=error.status)
