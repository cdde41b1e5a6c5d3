from django.urls import path

from settlement.ucap.views import exemptions, studies

urlpatterns = [
    path("ucap/", studies.study_list, name="study-list"),
    path("ucap/new/", studies.study_new, name="study-new"),
    path("ucap/inputs/", studies.inputs, name="ucap-inputs"),
    path("ucap/<int:pk>/", studies.study_detail, name="study-detail"),
    path("ucap/ratings/<int:pk>/", studies.rating_detail, name="seasonrating-detail"),
    path("ucap/exemptions/", exemptions.exemption_list, name="exemptoutage-list"),
    path("ucap/exemptions/<int:pk>/", exemptions.exemption_detail, name="exemptoutage-detail"),
    path("outages/<int:pk>/ucap/", exemptions.exemption_new, name="exemptoutage-new"),
]
