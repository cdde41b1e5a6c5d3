import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django_htmx.http import HttpResponseClientRefresh

from outages.platform.jobs import runner, services
from outages.platform.jobs.filters import JobFilters
from outages.platform.jobs.readiness import readiness
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn


class JobTable(Table):
    id = tables.Column("No.", linkify=True)
    kind_label = tables.Column("Kind", linkify=True, order_by="kind")
    status = StatusColumn()
    attempts = NumberColumn("Attempts")
    created_at = TimeColumn("Queued")
    error = tables.Column(orderable=False, attrs={"td": {"class": "wrap"}})


def job_list(request: PageRequest) -> HttpResponse:
    jobs = services.jobs_for(request.actor)
    checks = readiness(request.now)
    return list_page(
        request, "jobs/list.html", jobs, JobFilters, JobTable, name="jobs", checks=checks
    )


def job_detail(request: PageRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(services.jobs_for(request.actor), pk=pk)
    if request.method == "POST":
        return redirect(services.retry_job(actor=request.actor, now=request.now, job=job))
    if request.GET.get("poll") and not job.is_pending:
        return HttpResponseClientRefresh()
    subject = getattr(job, runner.handler_of(job).subject, None)
    context = {"job": job, "subject": subject, "can_retry": services.can_retry(job)}
    return render(request, "jobs/detail.html", context)


urlpatterns = [
    path("system/jobs/", job_list, name="job-list"),
    path("system/jobs/<int:pk>/", job_detail, name="job-detail"),
]
