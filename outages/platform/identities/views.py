import django_tables2 as tables
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from outages.platform.accounts.models import Role
from outages.platform.identities import entrance, services
from outages.platform.identities.forms import DecisionForm, IdentityFilters
from outages.platform.identities.selectors import identities_for
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import StatusColumn, Table, TimeColumn


class _IdentityTable(Table):
    id = tables.Column("No.", linkify=True)
    email = tables.Column("E-mail", linkify=True)
    name = tables.Column()
    status = StatusColumn()
    user = tables.Column(linkify=True)
    created_at = TimeColumn("First seen")


def _list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "identities/list.html",
        identities_for(request.actor),
        IdentityFilters,
        _IdentityTable,
        name="company-sign-ins",
        issuer=settings.OIDC.get("issuer"),
    )


def _detail(request: PageRequest, pk: int) -> HttpResponse:
    identity = get_object_or_404(identities_for(request.actor), pk=pk)
    initial = {"user": identity.user} if identity.user else {"username": identity.username}
    form = DecisionForm(posted(request), initial=initial)
    if form.is_bound:
        request.actor.require(Role.ADMIN)
    if form.is_valid():
        with refusals_into(form):
            asked = {"actor": request.actor, "now": request.now, "identity": identity}
            if request.POST.get("action") == "deny":
                decided = services.deny_identity(**asked, reason=form.cleaned_data["reason"])  # type: ignore[arg-type]
            else:
                decided = services.approve_identity(**asked, **form.cleaned_data)  # type: ignore[arg-type]
            messages.success(request, f"It is {decided.status}.")
            return redirect(decided)
    return render(request, "identities/detail.html", {"identity": identity, "form": form})


urlpatterns = [
    path("sign-in/company/", entrance.begin, name="company-sign-in"),
    path("sign-in/company/return/", entrance.come_back, name="company-return"),
    path("users/company/", _list, name="identity-list"),
    path("users/company/<int:pk>/", _detail, name="identity-detail"),
]
