from django.urls import path, register_converter

from outages.plans.periods import Period
from outages.plans.views import filing, showings, stating


class PeriodInPath:
    regex = "[0-9]{4}(?:-[0-9]{2})?"
    to_python, to_url = staticmethod(Period.parse), staticmethod(str)


register_converter(PeriodInPath, "period")

urlpatterns = [
    path("plans/", showings.showing_list, name="showing-list"),
    path("plans/showings/<period:period>/", showings.showing, name="showing"),
    path("plans/showings/<period:period>/file/", stating.plan_new, name="plan-new"),
    path("plans/showings/<period:period>/effect/", stating.plan_effect, name="plan-effect"),
    path("plans/filed/", filing.plan_list, name="plan-list"),
    path("plans/filed/<int:pk>/", filing.plan_detail, name="plan-detail"),
    path("plans/deficiencies/", showings.deficiency_list, name="deficiency-list"),
    path("plans/deficiencies/<int:pk>/", showings.deficiency_detail, name="deficiency-detail"),
]
