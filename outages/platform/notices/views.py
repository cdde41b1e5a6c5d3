from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from outages.platform.notices import selectors, services
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest


def inbox(request: PageRequest) -> HttpResponse:
    unread = selectors.unread_notices(request.actor)
    notices = unread if request.GET.get("unread") else selectors.notices_for(request.actor)
    if wants_export(request):
        rows = notices.values_list("created_at", "title", "body", "read_at")
        return export_response(request, "inbox", [("Sent", "Title", "Text", "Read"), *rows])
    page = Paginator(notices, PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "notices/inbox.html", {"page": page, "unread": unread.count()})


@require_POST
def notice_open(request: PageRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(selectors.notices_for(request.actor), pk=pk)
    services.mark_read(actor=request.actor, now=request.now, ids=[notice.pk])
    return redirect(notice.url)


@require_POST
def read_all(request: PageRequest) -> HttpResponse:
    services.mark_read(actor=request.actor, now=request.now)
    return redirect("inbox")


@require_POST
def choose_mail(request: PageRequest) -> HttpResponse:
    wanted = request.POST.get("wants_mail") == "yes"
    services.choose_mail(actor=request.actor, now=request.now, wants_mail=wanted)
    return redirect("inbox")


urlpatterns = [
    path("inbox/", inbox, name="inbox"),
    path("inbox/read/", read_all, name="inbox-read"),
    path("inbox/mail/", choose_mail, name="inbox-mail"),
    path("inbox/<int:pk>/", notice_open, name="notice-open"),
]
