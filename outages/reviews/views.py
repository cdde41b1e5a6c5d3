from typing import Any

from django.db.models import Case, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString

from outages.platform.accounts.models import Role
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests.models import Outage
from outages.requests.selectors import outages_for
from outages.reviews import factors, selectors, services
from outages.reviews.filters import ReviewFilters
from outages.reviews.forms import ExplanationForm, ReviewForm
from outages.reviews.models import Explanation, Review, ReviewStatus
from outages.reviews.tables import ReviewTable


def review_list(request: PageRequest) -> HttpResponse:
    open_first = Case(When(status=ReviewStatus.OPEN, then=0), default=1)
    rows = selectors.reviews_for(request.actor).order_by(open_first, "-opened_at")
    owed = selectors.owed_explanations(request.actor)
    return list_page(
        request,
        "reviews/list.html",
        selectors.with_sc_code(rows),
        ReviewFilters,
        ReviewTable,
        name="reviews",
        owed=[(each, each.status_at(request.now)) for each in selectors.with_sc_code(owed)[:20]],
        owed_count=owed.count(),
    )


def review_detail(request: PageRequest, pk: int) -> HttpResponse:
    """Where the audit trail's links land."""
    return redirect(get_object_or_404(selectors.reviews_for(request.actor), pk=pk))


def outage_review(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    outage = get_object_or_404(outages_for(actor), pk=pk)
    review = selectors.reviews_for(actor).filter(outage=outage).first()
    if review is None:
        selectors.require_forced(outage)
    if request.method == "POST":
        actor.require(Role.COORDINATOR)
    initial = {"findings": review.findings, "conclusion": review.status} if review else {}
    form, raised = ReviewForm(posted(request), initial=initial), review.flags if review else {}
    found = factors.examine(outage, now=request.now)

    def save(data: dict[str, Any]) -> str:
        services.review_outage(actor=actor, now=request.now, outage=outage, **data)
        return "review-list"

    return form_page(
        request,
        form,
        save,
        done="The review is on record.",
        template="reviews/review.html",
        outage=outage,
        review=review,
        rows=[
            (factor, evidence, "" if evidence.is_flag else raised.get(factor.code), box)
            for (factor, evidence), box in zip(found, form["findings"], strict=True)
        ],
        can_review=actor.has(Role.COORDINATOR) and selectors.is_forced(outage),
        **_explanation_of(request, outage),
    )


def outage_explain(request: PageRequest, pk: int) -> HttpResponse:
    outage = get_object_or_404(outages_for(request.actor), pk=pk)
    request.actor.require(Role.SC)
    given = Explanation.objects.filter(outage=selectors.require_forced(outage)).first()
    initial = {
        "cause": (given and given.cause) or outage.description,
        "remedy": given and given.remedy,
        "expected_return": (given and given.expected_return_at) or outage.end_at,
    }

    def save(data: dict[str, Any]) -> Outage:
        services.explain_outage(
            actor=request.actor,
            now=request.now,
            outage=outage,
            cause=data["cause"],
            remedy=data["remedy"],
            expected_return_at=data["expected_return"],
        )
        return outage

    is_import = outage.unit.non_resource_specific
    return form_page(
        request,
        ExplanationForm(posted(request), initial=initial),
        save,
        title=f"Explain outage {outage.pk} on {outage.resource}",
        lead="Cover the source unit, any transmission outside CAISO, and the effect on delivery."
        if is_import
        else "Tariff 9.3.10.6 asks for the cause, every remedy taken and the estimated return.",
        submit="Send explanation",
        back=outage.get_absolute_url(),
        done="The explanation is on record.",
    )


def _explanation_of(request: PageRequest, outage: Outage) -> dict[str, Any]:
    own = selectors.explanations_for(request.actor).filter(outage=outage)
    explanation = own.select_related(None).first()
    return {
        "explanation": explanation,
        "explanation_status": explanation and explanation.status_at(request.now),
    }


@panel_on("outage")
def follow_up_panel(request: PageRequest, outage: Outage) -> SafeString | None:
    actor = request.actor
    can_read = actor.has(*selectors.READERS)
    if not selectors.is_forced(outage) or (outage.load_id and not can_read):
        return None
    context = {
        "outage": outage,
        "can_explain": actor.is_sc,
        "can_read": can_read,
        "review": can_read and Review.objects.filter(outage=outage).first(),
        **_explanation_of(request, outage),
    }
    return render_to_string("reviews/panel.html", context)


urlpatterns = [
    path("reviews/", review_list, name="review-list"),
    path("reviews/<int:pk>/", review_detail, name="review-detail"),
    path("reviews/outages/<int:pk>/", outage_review, name="outage-review"),
    path("outages/<int:pk>/explain/", outage_explain, name="outage-explain"),
]
