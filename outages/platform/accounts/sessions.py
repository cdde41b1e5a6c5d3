"""Ends old and idle sessions, and keeps a password alone from getting past the second factor."""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode, urlsplit

from django.conf import settings
from django.contrib.auth import logout, user_logged_in
from django.contrib.auth.views import redirect_to_login
from django.db import InterfaceError, OperationalError
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import ResolverMatch
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRedirect

from outages.platform.accounts import totp
from outages.platform.accounts.models import User
from outages.platform.web.middleware import unavailable

_logger = logging.getLogger(__name__)

BEGAN, VERIFIED = "began", "totp_device"
SEEN_COOKIE = f"{settings.SESSION_COOKIE_NAME}_seen"
"""The last request's time. It is a signed cookie so that reading a page writes nothing."""


@receiver(user_logged_in)
def _note_beginning(request: HttpRequest, **_: object) -> None:
    request.session[BEGAN] = int(timezone.now().timestamp())
    request.session.pop(VERIFIED, None)


def _has_ended(request: HttpRequest) -> bool:
    began = request.session.get(BEGAN, 0)
    seen = request.get_signed_cookie(SEEN_COOKIE, began, salt=request.session.session_key or "")
    now, idle_for = timezone.now().timestamp(), timedelta(minutes=settings.IDLE_MINUTES)
    return now - began > settings.SESSION_COOKIE_AGE or now - int(seen) > idle_for.total_seconds()


def step_owed(request: HttpRequest, user: User) -> str | None:
    """The route that must come before any other page."""
    if device := totp.device_of(user):
        return None if request.session.get(VERIFIED) == device.pk else "totp-code"
    return "totp-setup" if totp.is_required(user) else None


def page_after_sign_in(wanted: str) -> str:
    """The one that was asked for, if it is on this site."""
    return wanted if wanted[:1] == "/" and url_has_allowed_host_and_scheme(wanted, None) else "home"


def _needs_sign_in(match: ResolverMatch | None) -> bool:
    return bool(match and getattr(match.func, "login_required", True))


def _sign_in_url(request: HttpRequest, **query: str) -> str:
    """It leads back to the page that sent the request: a form's own address may take only POST."""
    page = request.headers.get("HX-Current-URL") or request.headers.get("Referer", "")
    if url_has_allowed_host_and_scheme(page, {request.get_host()}):
        page = urlsplit(page)._replace(scheme="", netloc="", fragment="").geturl()
    else:
        page = request.get_full_path()
    return f"/sign-in/?{urlencode({'next': page, **query})}"


def _for_a_part_of_the_page(request: HttpRequest) -> HttpResponse:
    """A form's preview says so in its place, and leaves the form to whoever is typing in it."""
    if request.method != "POST":
        return HttpResponseClientRedirect(_sign_in_url(request))
    notice = render_to_string("accounts/ended.html", {"url": _sign_in_url(request)})
    return HttpResponse(notice)


class SessionGate:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        try:
            if request.user.is_authenticated and _has_ended(request):
                logout(request)
            is_known = request.user.is_authenticated
            request.step_owed = step_owed(request, request.user) if is_known else None
        except (InterfaceError, OperationalError) as error:
            _logger.error("The database failed: %s", error)
            return unavailable(request)
        response = self.get_response(request)
        if is_known and request.session.session_key and "poll" not in request.GET:
            response.set_signed_cookie(
                SEEN_COOKIE,
                str(int(timezone.now().timestamp())),
                salt=request.session.session_key,
                max_age=settings.SESSION_COOKIE_AGE,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        if not response.get("Location", "").startswith("/sign-in/"):
            return response
        if "HX-Request" in request.headers:
            return _for_a_part_of_the_page(request)
        if request.method == "POST" and not is_known and _needs_sign_in(request.resolver_match):
            response["Location"] = _sign_in_url(request, unsent="1")
        return response

    def process_view(self, request: Any, view: Any, *_: object) -> HttpResponse | None:
        owed, name = request.step_owed, request.resolver_match.url_name
        if owed and getattr(view, "login_required", True) and name not in (owed, "sign-out"):
            return redirect_to_login(request.get_full_path(), owed)
        return None
