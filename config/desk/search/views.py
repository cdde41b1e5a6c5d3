from django.http import HttpResponse
from django.shortcuts import render

from config.desk.search.sources import search
from outages.platform.web.middleware import PageRequest


def search_page(request: PageRequest) -> HttpResponse:
    text = request.GET.get("q", "")
    groups = search(request.actor, text, now=request.now)
    is_brief = request.headers.get("HX-Target") == "found"  # Under the sidebar's box.
    template = "config/found.html" if is_brief else "config/search.html"
    return render(request, template, {"text": text, "groups": groups})
