"""A user's own password and API tokens."""

from functools import partial
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from outages.platform.accounts import recovery, services, totp
from outages.platform.accounts.forms import OwnPasswordForm, TokenForm
from outages.platform.accounts.models import Scope, User
from outages.platform.accounts.selectors import calendar_url, tokens_for
from outages.platform.clock import DAY
from outages.platform.web.forms import form_page, posted
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels


def account(request: PageRequest) -> HttpResponse:
    user, context = cast(User, request.user), dict[str, Any]()
    actor = request.actor
    token_form = partial(TokenForm, oversees=actor.oversees, has_calendar=not actor.regulator_id)
    form = token_form(posted(request))
    if form.is_valid():
        asked = form.cleaned_data
        token, key = services.issue_token(
            actor=request.actor,
            now=request.now,
            user=user,
            name=asked["name"],
            scope=asked["scope"] or Scope.WRITE,
            expires_at=asked["days"] and request.now + asked["days"] * DAY,
        )
        form = token_form()
        context = {"key": key, "calendar_url": calendar_url(request, token, key)}
    context |= {"form": form, "tokens": user.tokens.all(), "can_revoke": True}
    context |= {"has_totp": totp.device_of(user), "needs_totp": totp.is_required(user)}
    context["codes_left"] = recovery.codes_left(user)
    context["panels"] = render_panels("account", request, user)
    return render(request, "accounts/account.html", context)


def change_password(request: PageRequest) -> HttpResponse:
    user = cast(User, request.user)

    def save(data: dict[str, Any]) -> str:
        services.set_password(
            actor=request.actor,
            now=request.now,
            user=user,
            password=data["password"],
            current_password=data["current_password"],
        )
        update_session_auth_hash(request, user)
        return "account"

    return form_page(
        request,
        OwnPasswordForm(posted(request)),
        save,
        title="Change your password",
        back=reverse("account"),
        done="Your password is changed, and your other browsers are signed out.",
    )


@require_POST
def revoke_token(request: PageRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(tokens_for(request.actor), pk=pk)
    services.revoke_token(actor=request.actor, now=request.now, token=token)
    messages.success(request, f"The token “{token.name}” is revoked.")
    return redirect("account" if token.user == request.user else token.user)
