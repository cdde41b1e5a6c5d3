from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests.judging.duplicates import reported_as
from outages.requests.judging.duty_standing import standing_of
from outages.requests.models import WAITING, Outage, Status
from outages.requests.rules.editions import terms_of
from outages.requests.rules.kinds import COVERED_KINDS
from substitution import selectors
from substitution.finding.gaps import gaps_of
from substitution.models import Market, Substitution, with_moves
from substitution.pages.filters import SubstitutionFilters
from substitution.pages.navigation import tabs
from substitution.pages.tables import SubstitutionTable
from substitution.rules.periods import first_start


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
    found = gaps_of(outage, sc_id=request.actor.sc_id, now=request.now)
    context = {
        "outage": outage,
        "substitutions": _substitutions(request, outage),
        "found": found,
        "foremost": found.foremost,
        "is_partial": any(each.saving.is_partial for each in found.gaps),
        "can_file": request.actor.is_sc,
    }
    return render_to_string("substitution/cover_panel.html", context)


@panel_on("outage-start")
def duty_panel(request: PageRequest, outage: Outage) -> SafeString | None:
    if not terms_of(outage).has_duty or outage.status == Status.DRAFT or outage.duty_waived:
        return None
    standing, covers, now = standing_of(outage), _substitutions(request, outage), request.now
    if outage.is_void and not (standing.deadlines or covers):
        return None
    is_in_reach = first_start(outage, Market.DAY_AHEAD, now=now) < outage.end_at
    context = {
        "outage": outage,
        "standing": standing,
        "warnings": [
            each.warning(outage.start_at) for each in standing.unmet if each.duty.due_at > now
        ],
        "is_overdue": any(each.duty.due_at <= now for each in standing.unmet),
        "lacks_share": any(each.duty.is_statement for each in standing.unmet),
        "substitutions": covers,
        "is_sc": request.actor.is_sc,
        "can_file": request.actor.is_sc and standing.is_short and is_in_reach,
    }
    return render_to_string("substitution/duty_panel.html", context)


def _substitutions(request: PageRequest, outage: Outage) -> list[Substitution]:
    own = selectors.substitutions_for(request.actor)
    return with_moves(own.filter(outage__in=[outage, *reported_as(outage)]))
