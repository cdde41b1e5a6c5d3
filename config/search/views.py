from django.http import HttpResponse
from django.shortcuts import render

from config.search.sources import search
from outages.platform.web.middleware import PageRequest


def search_page(request: PageRequest) -> HttpResponse:
    text = request.GET.get("q", "")
    groups = search(request.actor, text, now=request.now)
    return render(request, "config/search.html", {"text": text, "groups": groups})
