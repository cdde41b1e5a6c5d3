"""What the pages that compute a year's figures do when they are adopted."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from outages.platform.errors import Conflict
from outages.platform.units import count_text
from outages.platform.web.middleware import PageRequest


def adopt_as_seen(
    request: PageRequest, adopt: Callable[..., int], noun: str, *, year: int, **options: int
) -> HttpResponse:
    """Returns to the page, which says how many changed or why none did."""
    seen = request.POST.get("digest", "")
    try:
        count = adopt(actor=request.actor, now=request.now, year=year, digest=seen, **options)
        messages.success(request, f"{count_text(count, noun)} for {year} changed.")
    except Conflict as refusal:
        messages.error(request, f"Nothing was adopted. {refusal}")
    return redirect(request.get_full_path())
