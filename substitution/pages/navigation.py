from django.http import HttpRequest
from django.urls import reverse

TABS = {
    "Requests": "substitution-list",
    "Board": "offer-list",
    "Pre-qualified": "prequalification-list",
    "Compatible buses": "compatible-buses",
    "Shift factors": "shiftfactor-list",
}


def tabs(request: HttpRequest) -> list[tuple[str, str, bool]]:
    actor = getattr(request, "actor", None)
    shown = ({"Cover plan": "cover-plan"} if actor and actor.is_sc else {}) | TABS
    return [(label, reverse(name), reverse(name) == request.path) for label, name in shown.items()]
