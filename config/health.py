from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse

from outages.platform.accounts.models import User
from outages.platform.jobs.readiness import readiness
from outages.platform.web.middleware import PageRequest


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        User.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


@login_not_required
def readyz(request: PageRequest) -> JsonResponse:
    checks = {each.code: each.passed for each in readiness(request.now)}
    is_ready = all(checks.values())
    return JsonResponse({"ready": is_ready, "checks": checks}, status=200 if is_ready else 503)
