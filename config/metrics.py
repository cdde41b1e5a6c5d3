"""`GET /metrics`, in Prometheus's text format, for those who oversee the desk."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime

from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Min, QuerySet
from django.http import HttpResponse
from django.views.decorators.csrf import csrf_exempt
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from config.desk.queue.items import queue_items
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Scope
from outages.platform.accounts.selectors import token_with
from outages.platform.audit.models import Entry
from outages.platform.jobs.models import Job, JobStatus
from outages.platform.jobs.readiness import readiness
from outages.platform.notices.models import Notice
from outages.platform.web.counting import request_metrics
from outages.platform.web.middleware import PageRequest
from outages.platform.webhooks.models import Delivery

_DECIDED = ("outage", "change", "substitution", "prequalification")
"""The requests that lapse if no coordinator decides them in time."""


def _reader(request: PageRequest) -> Actor | None:
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() not in ("bearer", "token"):
        return getattr(request, "actor", None)
    token = token_with(key.strip())
    if token and token.scope != Scope.CALENDAR and token.status_at(request.now) == "active":
        return Actor(token.user, "api")
    return None


@login_not_required
@csrf_exempt
def metrics(request: PageRequest) -> HttpResponse:
    if not (actor := _reader(request)):
        advice = "Send an admin's or an auditor's token, as Authorization: Bearer KEY.\n"
        return HttpResponse(advice, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    if not actor.oversees:
        return HttpResponse("This needs the admin or auditor role.\n", "text/plain", 403)
    return HttpResponse(generate_latest(_Desk(actor, request.now)), CONTENT_TYPE_PLAIN_0_0_4)


def _by_label(
    family: CounterMetricFamily | GaugeMetricFamily, values: Mapping[str, float]
) -> Metric:
    for label, value in values.items():
        family.add_metric([label], value)
    return family


class _Desk(Collector):
    """All but the requests are read from the database, so every web process says the same."""

    def __init__(self, actor: Actor, now: datetime) -> None:
        self.actor, self.now = actor, now

    def collect(self) -> Iterable[Metric]:
        yield from request_metrics()
        yield from self._work()
        yield from self._deadlines()

    def _age(
        self, rows: QuerySet[Job] | QuerySet[Notice] | QuerySet[Delivery], since: str
    ) -> float:
        first: datetime | None = rows.aggregate(first=Min(since))["first"]
        return max((self.now - first).total_seconds(), 0) if first else 0

    def _work(self) -> Iterator[Metric]:
        jobs = GaugeMetricFamily("radesk_jobs", "Jobs on file.", labels=["kind", "status"])
        counted = Job.objects.values_list("kind", "status").annotate(Count("pk"))
        counts = {(kind, status): number for kind, status, number in counted}
        for kind in sorted({kind for kind, _ in counts}):
            for status in JobStatus.values:
                jobs.add_metric([kind, status], counts.get((kind, status), 0))
        yield jobs
        unsent = Delivery.objects.filter(webhook__is_active=True).exclude(due_at=None)
        ages = {
            "jobs": self._age(Job.objects.filter(status=JobStatus.QUEUED), "created_at"),
            "mail": self._age(Notice.objects.exclude(mail_due_at=None), "created_at"),
            "webhooks": self._age(unsent, "entry__at"),
        }
        said = "How long the oldest item of a queue has waited."
        yield _by_label(GaugeMetricFamily("radesk_queue_age_seconds", said, labels=["queue"]), ages)
        checks = {each.code: float(each.passed) for each in readiness(self.now)}
        said = "1 for each check of /readyz that passes."
        yield _by_label(GaugeMetricFamily("radesk_ready", said, labels=["check"]), checks)

    def _deadlines(self) -> Iterator[Metric]:
        waiting, none = queue_items(self.actor, now=self.now), dict.fromkeys(_DECIDED, 0)
        late = [each for each in waiting if each.decide_by_at <= self.now]
        for name, said, items in (
            ("radesk_decisions_waiting", "Requests that await a coordinator.", waiting),
            ("radesk_decisions_overdue", "Those of them that are past their deadline.", late),
        ):
            counts = none | {"correction": 0} | Counter(each.type for each in items)
            yield _by_label(GaugeMetricFamily(name, said, labels=["type"]), counts)
        lapsed = Entry.objects.filter(record_type__in=_DECIDED, action="lapsed").order_by()
        missed = none | dict(lapsed.values_list("record_type").annotate(Count("pk")))
        said = "Requests that lapsed with no decision."
        yield _by_label(
            CounterMetricFamily("radesk_missed_deadlines", said, labels=["type"]), missed
        )
