"""Ends old and idle sessions, and keeps a password alone from getting past the second factor."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import logout, user_logged_in
from django.contrib.auth.views import redirect_to_login
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRedirect

from outages.platform.accounts import totp
from outages.platform.accounts.models import User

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


class SessionGate:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        if request.user.is_authenticated and _has_ended(request):
            logout(request)
        is_known = request.user.is_authenticated
        request.step_owed = step_owed(request, request.user) if is_known else None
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
        is_sent_away = response.get("Location", "").startswith("/sign-in/")
        if is_sent_away and "HX-Request" in request.headers:  # Not into a part of the page.
            return HttpResponseClientRedirect("/sign-in/")
        return response

    def process_view(self, request: Any, view: Any, *_: object) -> HttpResponse | None:
        owed, name = request.step_owed, request.resolver_match.url_name
        if owed and getattr(view, "login_required", True) and name not in (owed, "sign-out"):
            return redirect_to_login(request.get_full_path(), owed)
        return None
