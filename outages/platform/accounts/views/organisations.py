from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from outages.platform.accounts import services
from outages.platform.accounts.filters import OrganisationFilters
from outages.platform.accounts.forms import OrganisationForm, RenameForm
from outages.platform.accounts.models import Organisation, Role
from outages.platform.accounts.selectors import organisations_for
from outages.platform.accounts.tables import OrganisationTable
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels


def organisation_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "accounts/organisations.html",
        organisations_for(request.actor),
        OrganisationFilters,
        OrganisationTable,
        name="organisations",
    )


def organisation_detail(request: PageRequest, pk: int) -> HttpResponse:
    organisation = get_object_or_404(organisations_for(request.actor), pk=pk)
    facts = render_panels("organisation-facts", request, organisation)
    context = {"organisation": organisation, "facts": facts}
    return render(request, "accounts/organisation.html", context)


def organisation_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    return form_page(
        request,
        OrganisationForm(posted(request)),
        lambda data: services.create_organisation(actor=request.actor, now=request.now, **data),
        title="Add an organisation",
        back=reverse("organisation-list"),
        done="The organisation is added.",
    )


def organisation_edit(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    organisation = get_object_or_404(Organisation, pk=pk)
    return form_page(
        request,
        RenameForm(posted(request), initial={"name": organisation.name}),
        lambda data: services.update_organisation(
            actor=request.actor, now=request.now, organisation=organisation, changes=data
        ),
        title=f"Rename {organisation}",
        back=organisation.get_absolute_url(),
        done="The organisation is renamed.",
    )
