"""The outages that were filed as one daily or weekly series."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from outages.platform.units import count_text
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.requests import selectors, services
from outages.requests.judging.series import series_of, still_to_come
from outages.requests.pages.forms import ActionForm


def outage_series(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    outage = get_object_or_404(selectors.outages_for(actor), pk=pk)
    form = ActionForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            reason = form.cleaned_data["reason"]
            cancelled = services.cancel_series(actor=actor, now=now, outage=outage, reason=reason)
            messages.success(request, f"Cancelled {count_text(len(cancelled), 'outage')}.")
            return redirect(request.path)
    series = series_of(actor, outage)
    left = still_to_come(series, now) if actor.is_sc else []
    context = {"first": outage, "outages": series or [outage], "left": left, "form": form}
    return render(request, "requests/series.html", context)
