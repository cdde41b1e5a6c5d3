from django.urls import path

from settlement.backstop.views import cases, designations, reports

urlpatterns = [
    path("backstop/", designations.designation_list, name="designation-list"),
    path("backstop/<int:pk>/", designations.designation_detail, name="designation-detail"),
    path("backstop/cases/", cases.case_list, name="case-list"),
    path("backstop/cases/new/", cases.case_new, name="case-new"),
    path("backstop/cases/<int:pk>/", cases.case_detail, name="case-detail"),
    path("backstop/cases/<int:pk>/extend/", cases.case_extend, name="case-extend"),
    path("backstop/reports/", reports.report_list, name="report-list"),
    path("backstop/reports/<int:pk>/", reports.report_detail, name="report-detail"),
]
