from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests.events import reported_as
from outages.requests.kinds import COVERED_KINDS
from outages.requests.models import WAITING, Outage, Status
from substitution import selectors
from substitution.filters import SubstitutionFilters
from substitution.models import with_moves
from substitution.navigation import tabs
from substitution.tables import SubstitutionTable


def substitution_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "substitution/list.html",
        selectors.visible_substitutions(request.actor).order_by("-pk"),
        SubstitutionFilters,
        SubstitutionTable,
        name="substitutions",
        tabs=tabs(request),
    )


@panel_on("outage")
def cover_panel(request: PageRequest, outage: Outage) -> SafeString | None:
    if outage.kind not in COVERED_KINDS or outage.status in (Status.DRAFT, *WAITING):
        return None
    generic, flexible = (
        selectors.exposures([outage], now=request.now, flexible=each) for each in (False, True)
    )
    context = {
        "outage": outage,
        "substitutions": with_moves(
            selectors.substitutions_for(request.actor).filter(
                outage__in=[outage, *reported_as(outage)]
            )
        ),
        "exposure": generic[0] if generic else None,
        "flexible": flexible[0] if flexible else None,
        "can_file": request.actor.is_sc,
    }
    return render_to_string("substitution/cover_panel.html", context)
