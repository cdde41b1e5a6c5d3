from django.urls import path

from outages.requests.pages.views import corrections, matches, replacements
from outages.requests.pages.views.changes import change_detail
from outages.requests.pages.views.detail import ACTIONS, outage_detail, outage_times
from outages.requests.pages.views.filing import (
    FILED,
    edit_preview,
    outage_edit,
    outage_new,
    outage_preview,
)
from outages.requests.pages.views.lists import outage_costs, outage_list, resource_panel, timeline
from outages.requests.pages.views.series import outage_series

__all__ = [
    "ACTIONS",
    "FILED",
    "outage_detail",
    "outage_list",
    "outage_new",
    "outage_preview",
    "resource_panel",
    "urlpatterns",
]

urlpatterns = [
    path("outages/", outage_list, name="outage-list"),
    path("outages/costs/", outage_costs, name="outage-costs"),
    path("outages/new/", outage_new, name="outage-new"),
    path("outages/preview/", outage_preview, name="outage-preview"),
    path("outages/<int:pk>/", outage_detail, name="outage-detail"),
    path("outages/<int:pk>/edit/", outage_edit, name="outage-edit"),
    path("outages/<int:pk>/edit/preview/", edit_preview, name="outage-edit-preview"),
    path("outages/<int:pk>/times/", outage_times, name="outage-times"),
    path("outages/<int:pk>/series/", outage_series, name="outage-series"),
    path("outages/changes/<int:pk>/", change_detail, name="change-detail"),
    path("outages/corrections/", corrections.correction_list, name="correction-list"),
    path("outages/corrections/<int:pk>/", corrections.correction_detail, name="correction-detail"),
    path("outages/matches/", matches.match_list, name="match-list"),
    path("outages/matches/<int:pk>/", matches.match_detail, name="match-detail"),
    path("outages/replacements/", replacements.replacement_list, name="replacement-list"),
    path(
        "outages/replacements/<int:pk>/", replacements.replacement_answer, name="replacement-answer"
    ),
    path("timeline/", timeline, name="timeline"),
]
