"""The pages between the password and the desk: the second factor, and a forgotten password."""

from base64 import b32encode
from typing import Any, cast

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import redirect, render, resolve_url
from django.utils.safestring import mark_safe
from django_otp.util import random_hex

from outages.platform.accounts import recovery, resets, totp
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.forms import PasswordForm
from outages.platform.accounts.models import User
from outages.platform.accounts.sessions import VERIFIED, page_after_sign_in
from outages.platform.errors import NotFound
from outages.platform.web.forms import form_page, posted, refusals_into
from outages.platform.web.middleware import PageRequest

TEMPLATE = "accounts/entrance_form.html"
"""Its forms take no key, whose transaction would undo the count of wrong codes."""
OFFERED_KEY = "totp_key"


class CodeForm(forms.Form):
    code = forms.CharField(
        label="Six-digit code",
        max_length=12,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}
        ),
    )


class _EitherCodeForm(forms.Form):
    code = forms.CharField(
        label="Six-digit code, or a recovery code",
        max_length=40,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "autocapitalize": "none", "autofocus": True}
        ),
    )


class ForgottenForm(forms.Form):
    email = forms.EmailField(label="E-mail", max_length=254)


def _let_in(request: PageRequest, device: Any) -> str:
    request.session.cycle_key()
    request.session[VERIFIED] = device.pk
    return page_after_sign_in(request.GET.get("next", ""))


def totp_code(request: PageRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        had = recovery.codes_left(user := cast(User, request.user))
        onward = _let_in(request, totp.verify(user, data["code"]))
        if (left := recovery.codes_left(user)) < had:
            messages.warning(
                request,
                f"You used a recovery code, and have {left} left. If your app is lost, replace it "
                "on your account page.",
            )
        return onward

    return form_page(
        request,
        _EitherCodeForm(posted(request)),
        save,
        done="",
        template=TEMPLATE,
        files_once=False,
        heading="Enter your code",
        lead="It is in your authenticator app. With no app, use a recovery code or ask an admin.",
        submit="Continue",
    )


def totp_setup(request: PageRequest) -> HttpResponse:
    user = cast(User, request.user)
    if totp.device_of(user):
        return redirect("account")
    key = request.session.setdefault(OFFERED_KEY, random_hex(20))
    device, form = totp.candidate(user, key), CodeForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            enrolled, codes = totp.enrol_with_codes(
                actor=Actor(user, "web"), now=request.now, key=key, code=form.cleaned_data["code"]
            )
            del request.session[OFFERED_KEY]
            messages.success(request, "From now on, signing in needs a code from your app.")
            return _codes_page(request, codes, _let_in(request, enrolled))
    picture = segno.make(device.config_url).svg_inline(scale=4, light="#fff", title="QR code")
    context = {
        "form": form,
        "heading": "Set up two-step sign-in",
        "lead": "Scan this with an authenticator app, or type in the key. Then enter its code.",
        "submit": "Switch it on",
        "picture": mark_safe(picture),  # Drawn by segno, with no text of anyone's in it.
        "key": b32encode(device.bin_key).decode(),
    }
    return render(request, TEMPLATE, context)


def _codes_page(request: PageRequest, codes: list[str], onward: str) -> HttpResponse:
    """In answer to the form itself, so that they are never kept in the session."""
    context = {"heading": "Save your recovery codes", "codes": codes, "onward": resolve_url(onward)}
    return render(request, "accounts/recovery_codes.html", context)


def recovery_codes(request: PageRequest) -> HttpResponse:
    if not totp.device_of(cast(User, request.user)):
        return redirect("totp-setup")
    if (form := _EitherCodeForm(posted(request))).is_valid():
        with refusals_into(form):
            code = form.cleaned_data["code"]
            codes = totp.renew_codes(actor=request.actor, now=request.now, code=code)
            return _codes_page(request, codes, "account")
    lead = "Enter a code first. The recovery codes that you have will stop working."
    context = {"heading": "Make new recovery codes", "lead": lead, "submit": "Make them"}
    return render(request, TEMPLATE, {"form": form, **context})


def totp_off(request: PageRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        totp.switch_off(actor=request.actor, now=request.now, code=data["code"])
        return "account"

    return form_page(
        request,
        _EitherCodeForm(posted(request)),
        save,
        done="Two-step sign-in is off.",
        template=TEMPLATE,
        files_once=False,
        heading="Switch off two-step sign-in",
        lead="Enter a code from your app.",
        submit="Switch it off",
    )


def totp_replace(request: PageRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        totp.forget_own(actor=request.actor, now=request.now, code=data["code"])
        return "totp-setup"

    return form_page(
        request,
        _EitherCodeForm(posted(request)),
        save,
        done="",
        template=TEMPLATE,
        files_once=False,
        heading="Replace your authenticator app",
        lead="The old one and its recovery codes stop working at once. Then set up the new one.",
        submit="Continue",
    )


@login_not_required
def forgotten(request: PageRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        resets.ask_for_link(data["email"])
        return "sign-in"

    return form_page(
        request,
        ForgottenForm(posted(request)),
        save,
        done="If an account has that address, a link is on its way. It works for an hour.",
        template=TEMPLATE,
        files_once=False,
        heading="Reset your password",
        lead="Give your account's e-mail address. If it has none, ask an admin.",
        submit="Send me a link",
    )


@login_not_required
def reset_password(request: PageRequest, pk: int, token: str) -> HttpResponse:
    try:
        user = resets.holder_of(pk, token)
    except NotFound as refusal:
        messages.error(request, str(refusal))
        return redirect("forgotten-password")
    form = PasswordForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            password = form.cleaned_data["password"]
            resets.reset_password(now=request.now, pk=pk, token=token, password=password)
            messages.success(request, "Your password is changed. Sign in with it.")
            return redirect("sign-in")
    context = {"heading": "Choose a new password", "lead": f"For {user}.", "submit": "Save"}
    return render(request, TEMPLATE, {"form": form, **context})
