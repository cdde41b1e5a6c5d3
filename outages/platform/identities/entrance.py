"""The two steps of a company sign-in: to the provider, and back."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET

from outages.platform.accounts.models import User
from outages.platform.accounts.sessions import page_after_sign_in
from outages.platform.errors import Forbidden, Refusal
from outages.platform.identities import provider, services
from outages.platform.identities.models import Identity, Status
from outages.platform.web.middleware import PageRequest

_WANTED = "after_company_sign_in"
_KEPT_OUT = {
    Status.WAITING: "An admin has been asked to approve your account. Try again once they have.",
    Status.SUSPENDED: "Your company account no longer has a role here. Ask an admin.",
    Status.DENIED: "An admin has denied your company account.",
}


def _refused(request: PageRequest, refusal: Refusal) -> HttpResponse:
    level = messages.INFO if refusal.problems[0].code == Status.WAITING else messages.ERROR
    messages.add_message(request, level, str(refusal))
    return redirect("sign-in")


@login_not_required
@require_GET  # The pages' policy lets a form lead only to this site, and its redirects too.
def begin(request: PageRequest) -> HttpResponse:
    if not settings.OIDC:
        raise Http404
    request.session[_WANTED] = request.GET.get("next", "")[:2000]
    try:
        return provider.redirect_to_provider(request)
    except Refusal as refusal:
        return _refused(request, refusal)


@login_not_required
@require_GET
def come_back(request: PageRequest) -> HttpResponse:
    if not settings.OIDC:
        raise Http404
    try:
        claims, issuer = provider.claims_from(request), settings.OIDC["issuer"]
        user = _admitted(services.receive(now=request.now, issuer=issuer, claims=claims))
    except Refusal as refusal:
        return _refused(request, refusal)
    wanted = request.session.pop(_WANTED, "")
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect(page_after_sign_in(wanted))


def _admitted(identity: Identity) -> User:
    if not identity.admits:
        raise Forbidden.because(str(identity.status), _KEPT_OUT[Status(identity.status)])
    if not (identity.user and identity.user.is_active):
        raise Forbidden.because("inactive", "Your account is inactive. Ask an admin.")
    return identity.user
