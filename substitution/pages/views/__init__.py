from django.urls import include, path

from substitution.pages.views.detail import ACTIONS, release, substitution_detail
from substitution.pages.views.filing import substitution_new, substitution_preview
from substitution.pages.views.finding import best_window, cover_find
from substitution.pages.views.lists import cover_panel, substitution_list

__all__ = [
    "ACTIONS",
    "cover_panel",
    "substitution_detail",
    "substitution_list",
    "substitution_new",
    "substitution_preview",
    "urlpatterns",
]

urlpatterns = [
    path("substitutions/", substitution_list, name="substitution-list"),
    path("substitutions/<int:pk>/", substitution_detail, name="substitution-detail"),
    path("substitutions/<int:pk>/release/", release, name="substitution-release"),
    path("outages/<int:pk>/cover/", substitution_new, name="substitution-new"),
    path("outages/<int:pk>/cover/preview/", substitution_preview, name="substitution-preview"),
    path("outages/<int:pk>/cover/find/", cover_find, name="cover-find"),
    path("outages/best-window/", best_window, name="best-window"),
    path("", include("substitution.offers.views")),
    path("", include("substitution.prequalification.views")),
]
