"""The files on a dispute."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from outages.discussion.downloads import download
from outages.discussion.services import MAX_MEGABYTES
from outages.platform.accounts.actors import Actor
from outages.platform.web.forms import FilingForm, posted, refusals_into
from outages.platform.web.middleware import PageRequest
from settlement.disputes import selectors, services
from settlement.disputes.models import Dispute


class _EvidenceForm(FilingForm):
    file = forms.FileField(
        label="File", help_text=f"Up to {MAX_MEGABYTES} MB. The SC and CAISO's staff can read it."
    )


def evidence_context(actor: Actor, dispute: Dispute) -> dict[str, Any]:
    files = list(selectors.evidence_for(actor).filter(dispute=dispute))
    return {
        "files": files,
        "withdrawable": [each for each in files if services.can_withdraw_evidence(actor, each)],
        "file_form": _EvidenceForm() if services.can_attach(actor, dispute) else None,
    }


def _attach(request: PageRequest, pk: int) -> HttpResponse:
    """The dispute's page posts here. Only a refused file is drawn on a page of its own."""
    actor, now = request.actor, request.now
    dispute = get_object_or_404(selectors.disputes_for(actor), pk=pk)
    actor.require(*services.PARTIES)
    form = _EvidenceForm(posted(request), request.FILES or None)

    def save() -> str:
        file = form.cleaned_data["file"]
        evidence = services.attach_evidence(actor=actor, now=now, dispute=dispute, file=file)
        messages.success(request, f"{evidence.name} is attached.")
        return dispute.get_absolute_url()

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, save))
    return render(request, "disputes/attach.html", {"form": form, "dispute": dispute})


def _download(request: PageRequest, pk: int) -> FileResponse:
    return download(get_object_or_404(selectors.evidence_for(request.actor), pk=pk))


@require_POST
def _withdraw(request: PageRequest, pk: int) -> HttpResponse:
    evidence = get_object_or_404(selectors.evidence_for(request.actor), pk=pk)
    services.withdraw_evidence(actor=request.actor, now=request.now, evidence=evidence)
    messages.success(request, "The file is withdrawn. Only admins and auditors can still open it.")
    return redirect(evidence.dispute)


urlpatterns = [
    path("settlement/disputes/<int:pk>/attach/", _attach, name="dispute-attach"),
    path("settlement/attachments/<int:pk>/", _download, name="dispute-attachment-download"),
    path(
        "settlement/attachments/<int:pk>/withdraw/", _withdraw, name="dispute-attachment-withdraw"
    ),
]
