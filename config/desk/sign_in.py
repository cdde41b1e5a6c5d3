"""Signing in: by password, and in the demo by one click for each role."""

from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from config.demo.accounts import ONE_CLICK
from outages.platform.accounts.models import User
from outages.platform.accounts.sessions import page_after_sign_in

PROXY_HEADERS = ("Forwarded", "X-Forwarded-For")


def offers_one_click(request: HttpRequest) -> bool:
    """Only the demo, and only to a browser on the same machine: a proxy is loopback too."""
    if not settings.DEMO or any(header in request.headers for header in PROXY_HEADERS):
        return False
    try:
        return ip_address(request.META.get("REMOTE_ADDR", "")).is_loopback
    except ValueError:
        return False


class SignInView(LoginView):
    template_name = "config/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        accounts = ONE_CLICK if offers_one_click(self.request) else ()
        return super().get_context_data(
            **kwargs,
            accounts=accounts,
            no_users=not User.objects.exists(),
            company=settings.OIDC.get("name"),
        )


@login_not_required
@require_POST
def demo_sign_in(request: HttpRequest) -> HttpResponse:
    username = request.POST.get("username")
    if not offers_one_click(request) or username not in {each.username for each in ONE_CLICK}:
        raise Http404
    user = get_object_or_404(User, username=username, is_active=True)
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    wanted = request.POST.get("next", "")
    return redirect(page_after_sign_in(wanted))
