from operator import attrgetter

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString
from django.views.decorators.http import require_POST

from outages.discussion import selectors, services
from outages.discussion.downloads import download
from outages.discussion.forms import RemarkForm
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests.models import Outage
from outages.requests.selectors import outages_for


def remark_new(request: PageRequest, pk: int) -> HttpResponse:
    """The panel posts here. Only a refused remark is drawn on a page of its own."""
    actor, now = request.actor, request.now
    outage = get_object_or_404(outages_for(actor), pk=pk)
    actor.require(*services.PARTIES)
    form = RemarkForm(posted(request), request.FILES or None)

    def save() -> str:
        if text := form.cleaned_data["text"]:
            services.add_comment(actor=actor, now=now, outage=outage, text=text)
        if file := form.cleaned_data["file"]:
            services.attach(actor=actor, now=now, outage=outage, file=file)
        return f"{outage.get_absolute_url()}#discussion"

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, save))
    return render(request, "discussion/new.html", {"form": form, "outage": outage})


def attachment_download(request: PageRequest, pk: int) -> FileResponse:
    return download(get_object_or_404(selectors.attachments_for(request.actor), pk=pk))


@require_POST
def attachment_withdraw(request: PageRequest, pk: int) -> HttpResponse:
    attachment = get_object_or_404(selectors.attachments_for(request.actor), pk=pk)
    services.withdraw_attachment(actor=request.actor, now=request.now, attachment=attachment)
    messages.success(request, "The file is withdrawn. Only admins and auditors can still open it.")
    return redirect(attachment.outage)


@panel_on("outage-end")
def discussion_panel(request: PageRequest, outage: Outage) -> SafeString | None:
    actor = request.actor
    files = list(selectors.attachments_for(actor).filter(outage=outage))
    remarks = [*outage.comments.select_related("author"), *files]
    can_add = actor.has(*services.PARTIES)
    context = {
        "outage": outage,
        "remarks": sorted(remarks, key=attrgetter("created_at")),
        "withdrawable": [each for each in files if services.can_withdraw(actor, each)],
        "form": RemarkForm() if can_add else None,
    }
    return (
        render_to_string("discussion/panel.html", context, request) if remarks or can_add else None
    )


urlpatterns = [
    path("outages/<int:pk>/comment/", remark_new, name="remark-new"),
    path("attachments/<int:pk>/", attachment_download, name="attachment-download"),
    path("attachments/<int:pk>/withdraw/", attachment_withdraw, name="attachment-withdraw"),
]
