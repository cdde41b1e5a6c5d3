from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter
from rest_framework.viewsets import ViewSetMixin

from config import health
from config.desk import regulators, sign_in
from config.desk.editions.api import EditionEndpoint
from config.desk.editions.views import editions
from config.desk.home import views as home
from config.desk.home.api import WorklistEndpoint
from config.desk.oversight.api import ExceptionEndpoint
from config.desk.oversight.views import exception_list
from config.desk.queue import views
from config.desk.queue.api import QueueEndpoint
from config.desk.search.api import SearchEndpoint
from config.desk.search.views import search_page
from config.metrics import metrics
from outages.discussion.api import AttachmentEndpoint, DiscussionRoutes
from outages.fleet.api import ExemptionEndpoint
from outages.flexibility.api import NeedEndpoint
from outages.overview.api import FleetEndpoint
from outages.plans.api import DeficiencyEndpoint, PlanEndpoint, ShowingEndpoint
from outages.platform.accounts.api import OrganisationEndpoint, TokenEndpoint, UserEndpoint
from outages.platform.accounts.confinement import open_to_regulators
from outages.platform.api.errors import no_such_route
from outages.platform.audit.api import EntryEndpoint
from outages.platform.identities.api import IdentityEndpoint
from outages.platform.jobs.api import JobEndpoint
from outages.platform.notices.api import NoticeEndpoint
from outages.platform.saved.api import SavedFilterEndpoint
from outages.platform.uploads.api import UploadEndpoint
from outages.platform.webhooks.api import WebhookEndpoint
from outages.ratings.api import RatingEndpoint
from outages.registers import api as registers
from outages.requests.api import ChangeEndpoint, HeadroomEndpoint, OutageEndpoint
from outages.requests.api.corrections import CorrectionEndpoint
from outages.requests.api.costs import CostRoutes
from outages.requests.api.matches import MatchEndpoint
from outages.requests.api.replacements import ReplacementEndpoint
from outages.requests.pages import calendar_feed
from outages.requirements.api import RequirementEndpoint
from outages.reviews.api import ExplanationEndpoint, ReviewEndpoint, ReviewRoutes
from settlement.acquired.api import ClaimEndpoint
from settlement.backstop.api import BackstopReportEndpoint, CaseEndpoint, DesignationEndpoint
from settlement.board.api import BoardEndpoint
from settlement.charges.api import ChargesEndpoint
from settlement.comparison.api import ComparedRunEndpoint
from settlement.cover.api import CoverPlanEndpoint, OutlookEndpoint
from settlement.disputes.api import DisputeEndpoint, EvidenceEndpoint
from settlement.hourly.api import HourRoutes
from settlement.other_amounts.api import BidCostEndpoint
from settlement.qualifying.api import QualifyingEndpoint
from settlement.quotes.api import PricedResourceEndpoint, PricedValueEndpoint
from settlement.statements.api.endpoints import (
    BackstopLineEndpoint,
    LineEndpoint,
    MissedOfferEndpoint,
    OtherLineEndpoint,
)
from settlement.ucap.api import ExemptOutageEndpoint, StudyEndpoint
from settlement.yearend.api import ReportEndpoint
from substitution.api.endpoints import CoverRoutes, SubstitutionEndpoint
from substitution.offers.api import OfferEndpoint
from substitution.prequalification.api import PrequalificationEndpoint


class OutageRoutes(OutageEndpoint, CostRoutes, DiscussionRoutes, ReviewRoutes, CoverRoutes):
    """Later apps add their routes to an outage here, as they add panels to its page."""


class ResourceRoutes(PricedResourceEndpoint, HourRoutes):
    pass


ENDPOINTS: dict[str, type[ViewSetMixin]] = {
    "outages": OutageRoutes,
    "changes": ChangeEndpoint,
    "corrections": CorrectionEndpoint,
    "matches": MatchEndpoint,
    "replacements": ReplacementEndpoint,
    "attachments": AttachmentEndpoint,
    "explanations": ExplanationEndpoint,
    "reviews": ReviewEndpoint,
    "queue": QueueEndpoint,
    "requirements": RequirementEndpoint,
    "plans": PlanEndpoint,
    "showings": ShowingEndpoint,
    "deficiencies": DeficiencyEndpoint,
    "flexible-need": NeedEndpoint,
    "headroom": HeadroomEndpoint,
    "fleet-outages": FleetEndpoint,
    "substitutions": SubstitutionEndpoint,
    "cover-plan": CoverPlanEndpoint,
    "outlook": OutlookEndpoint,
    "offers": OfferEndpoint,
    "prequalifications": PrequalificationEndpoint,
    "ratings": RatingEndpoint,
    "qualifying-capacity": QualifyingEndpoint,
    **registers.ENDPOINTS,
    "settlement-runs": ComparedRunEndpoint,
    "charges": ChargesEndpoint,
    "settlement-lines": LineEndpoint,
    "missed-offers": MissedOfferEndpoint,
    "backstop-lines": BackstopLineEndpoint,
    "other-lines": OtherLineEndpoint,
    "bid-costs": BidCostEndpoint,
    "board-report": BoardEndpoint,
    "backstop-cases": CaseEndpoint,
    "designations": DesignationEndpoint,
    "backstop-reports": BackstopReportEndpoint,
    "ucap-studies": StudyEndpoint,
    "ucap-exemptions": ExemptOutageEndpoint,
    "disputes": DisputeEndpoint,
    "dispute-attachments": EvidenceEndpoint,
    "acquired-resources": ClaimEndpoint,
    "yearly-report": ReportEndpoint,
    "resources": ResourceRoutes,
    "exemptions": ExemptionEndpoint,
    "market-values": PricedValueEndpoint,
    "editions": EditionEndpoint,
    "audit-entries": EntryEndpoint,
    "exceptional-decisions": ExceptionEndpoint,
    "users": UserEndpoint,
    "company-sign-ins": IdentityEndpoint,
    "organisations": OrganisationEndpoint,
    "tokens": TokenEndpoint,
    "notices": NoticeEndpoint,
    "uploads": UploadEndpoint,
    "saved-filters": SavedFilterEndpoint,
    "webhooks": WebhookEndpoint,
    "jobs": JobEndpoint,
    "search": SearchEndpoint,
    "worklist": WorklistEndpoint,
}
open_to_regulators(*regulators.ROUTES)
api = SimpleRouter()
for prefix, endpoint in ENDPOINTS.items():
    api.register(prefix, endpoint, basename=prefix)

urlpatterns = [
    path("", home.home, name="home"),
    path("queue/", views.queue, name="queue"),
    path("rules/editions/", editions, name="editions"),
    path("audit/decisions/", exception_list, name="exception-list"),
    path("search/", search_page, name="search"),
    path("calendar/<slug:key>.ics", calendar_feed.feed, name="calendar"),
    path("healthz", health.healthz, name="healthz"),
    path("readyz", health.readyz, name="readyz"),
    path("metrics", metrics, name="metrics"),
    path("sign-in/", sign_in.SignInView.as_view(), name="sign-in"),
    path("sign-in/demo/", sign_in.demo_sign_in, name="demo-sign-in"),
    path("", include("outages.platform.accounts.views")),
    path("", include("outages.platform.identities.views")),
    path("", include("outages.platform.audit.views")),
    path("", include("outages.platform.notices.views")),
    path("", include("outages.platform.uploads.views")),
    path("", include("outages.platform.jobs.views")),
    path("", include("outages.platform.saved.views")),
    path("", include("outages.platform.webhooks.views")),
    path("", include("outages.platform.api.views")),
    path("", include("outages.tariff.views")),
    path("", include("outages.fleet.views")),
    path("", include("outages.requests.pages.views")),
    path("", include("outages.overview.views")),
    path("", include("substitution.pages.views")),
    path("", include("outages.reviews.views")),
    path("", include("outages.discussion.views")),
    path("", include("outages.plans.views")),
    path("", include("outages.ratings.views")),
    path("", include("outages.requirements.views")),
    path("", include("settlement.statements.pages.views")),
    path("", include("settlement.charges.views")),
    path("", include("settlement.backstop.views")),
    path("", include("settlement.cover.views")),
    path("", include("settlement.hourly.views")),
    path("", include("settlement.acquired.views")),
    path("", include("settlement.yearend.views")),
    path("", include("settlement.disputes.views")),
    path("", include("settlement.comparison.views")),
    path("", include("settlement.ucap.views")),
    path("", include("settlement.qualifying.views")),
    path("", include("settlement.other_amounts.views")),
    path("", include("settlement.board.views")),
    path("", include("outages.flexibility.views")),
    path("", include("outages.registers.views")),
    path("api/v1/", include((api.urls, "api"))),
    re_path(r"^api/", no_such_route),
]
