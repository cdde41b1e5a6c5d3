"""Whether each thing that the desk depends on is working."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import Error

from outages.platform.checks import Check
from outages.platform.database import schema_is_behind
from outages.platform.jobs import delivery
from outages.platform.jobs.models import Heartbeat, Job

SILENT_AFTER = timedelta(minutes=2)
STUCK_AFTER = timedelta(minutes=15)


def readiness(now: datetime) -> list[Check]:
    """The messages are public, so they give no detail."""

    def check(code: str, message: str, probe: Callable[[], object]) -> Check:
        try:
            passed = bool(probe())
        except Error:
            passed = False
        return Check(code=code, section="", passed=passed, message=message)

    stuck = Job.objects.filter(status="queued", attempts=0, created_at__lt=now - STUCK_AFTER)
    return [
        check(
            "database",
            "The database answers, and needs no upgrade.",
            lambda: not schema_is_behind(),
        ),
        check("broker", "The broker answers.", delivery.is_reachable),
        check(
            "scheduler",
            "A scheduled task has run in the last two minutes.",
            Heartbeat.objects.filter(at__gte=now - SILENT_AFTER).exists,
        ),
        check("jobs", "No job has waited 15 minutes for a worker.", lambda: not stuck.exists()),
    ]
