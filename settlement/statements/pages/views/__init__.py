from django.urls import path

from settlement.statements.pages.views import backstop, lines, others, reports, runs
from settlement.statements.pages.views.lines import OUTAGES_SHOWN, line_detail, resource_panel
from settlement.statements.pages.views.runs import run_detail, run_list, run_new, run_progress

__all__ = [
    "OUTAGES_SHOWN",
    "line_detail",
    "resource_panel",
    "run_detail",
    "run_list",
    "run_new",
    "run_progress",
    "urlpatterns",
]

urlpatterns = [
    path("settlement/", run_list, name="run-list"),
    path("settlement/new/", run_new, name="run-new"),
    path("settlement/forecast/", reports.forecast, name="forecast"),
    path("settlement/<int:pk>/", run_detail, name="run-detail"),
    path("settlement/<int:pk>/progress/", run_progress, name="run-progress"),
    path("settlement/<int:pk>/issue/", runs.run_issue, name="run-issue"),
    path("settlement/<int:pk>/recompute/", runs.run_recompute, name="run-recompute"),
    path("settlement/<int:pk>/statement/", reports.statement, name="run-statement"),
    path("settlement/<int:pk>/differences/", reports.differences, name="run-differences"),
    path("settlement/<int:pk>/missed-offers/", reports.missed_offers, name="run-missed"),
    path("settlement/<int:pk>/backstop/", backstop.run_backstop, name="run-backstop"),
    path("settlement/backstop-lines/<int:pk>/", backstop.line_detail, name="backstopline-detail"),
    path("settlement/<int:pk>/other/", others.run_other, name="run-other"),
    path("settlement/other-lines/<int:pk>/", others.line_detail, name="otherline-detail"),
    path("settlement/missed-offers/<int:pk>/", reports.missed_hours, name="missedoffer-detail"),
    path("settlement/lines/<int:pk>/", line_detail, name="line-detail"),
    path("settlement/lines/<int:pk>/hours/", lines.line_hours, name="line-hours"),
]
