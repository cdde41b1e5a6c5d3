from datetime import timedelta

import pytest
from celery.beat import Scheduler
from django.conf import settings
from django.db import connection
from django.utils import timezone

from config.celery import app
from outages.platform.audit.selectors import history_of
from outages.platform.jobs import runner
from outages.platform.jobs.models import Job
from outages.platform.jobs.turns import one_at_a_time
from outages.tariff.months import Month
from settlement.statements.issuing import runs, storing
from settlement.statements.models import Pool, Run
from tests.support.cast import NOW, pt


@pytest.fixture
def job(cast):
    return runs.start_run(actor=cast.settlement, now=NOW, month=Month(2024, 6)).job


def sweep_after(clock, minutes):
    clock.shift(timedelta(minutes=minutes))
    runner.sweep(now=timezone.now())


def test_a_job_is_delivered_only_after_commit(cast, delivered, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        run = runs.start_run(actor=cast.settlement, now=NOW, month=Month(2024, 7))
        assert delivered == []
    assert delivered == [run.job_id]


def test_a_job_delivered_twice_runs_once(job):
    runner.run(job.pk)
    runner.run(job.pk)
    assert (Pool.objects.count(), Job.objects.get().attempts) == (1, 1)


def test_the_sweep_delivers_what_the_broker_lost(job, clock, delivered):
    sweep_after(clock, 0)
    assert delivered == []
    sweep_after(clock, 1)
    sweep_after(clock, 0)
    assert delivered == [job.pk]


def test_a_worker_presumed_dead_cannot_store_a_second_result(job, clock, monkeypatch):
    calculate = runs.calculate

    def stall_while_another_worker_finishes(run, report):
        monkeypatch.setattr(runs, "calculate", calculate)
        sweep_after(clock, 3)
        runner.run(job.pk)
        return calculate(run, report)

    monkeypatch.setattr(runs, "calculate", stall_while_another_worker_finishes)
    runner.run(job.pk)

    assert (Job.objects.get().status, Job.objects.get().attempts) == ("done", 2)
    assert [entry.action for entry in history_of(job.run)] == ["computed", "started"]


def test_a_job_that_keeps_killing_its_worker_fails_visibly(job, clock):
    Job.objects.update(status="running", attempts=runner.MAX_ATTEMPTS)
    sweep_after(clock, 3)
    assert Run.objects.get().status == "failed"
    assert "stopped during each of 3 attempts" in history_of(job.run).first().reason


def test_a_job_that_falls_silent_during_a_sweep_gets_no_fourth_attempt(job, clock):
    """A pulse that waited long for the database writes an old time, at any point of a sweep."""
    Job.objects.update(status="running", attempts=runner.MAX_ATTEMPTS)
    late = [NOW - timedelta(minutes=3)]

    def pulse_before_the_first_update(execute, sql, *rest):
        if sql.startswith('UPDATE "jobs_job"') and late:
            Job.objects.update(touched_at=late.pop())
        return execute(sql, *rest)

    with connection.execute_wrapper(pulse_before_the_first_update):
        sweep_after(clock, 0)
    assert (late, Job.objects.get().status) == ([], "running")
    sweep_after(clock, 0)
    assert Job.objects.get().status == "failed"


def test_a_failure_while_storing_leaves_no_part_of_the_result(job, monkeypatch):
    monkeypatch.setattr(storing, "require_balance", lambda run: 1 / 0)
    runner.run(job.pk)
    run = Run.objects.get()
    assert (run.status, run.finished_at, Pool.objects.count()) == ("failed", None, 0)


def test_an_admin_retries_a_failed_job(cast, job, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storing, "require_balance", lambda run: 1 / 0)
        runner.run(job.pk)
    browser, url = cast.browser("admin"), job.get_absolute_url()
    assert url in browser.get("/").text

    assert "Waiting for a worker" in browser.post(url, follow=True).text
    runner.run(job.pk)

    assert (Run.objects.get().status, history_of(job).get().action) == ("done", "retried")
    assert cast.api("admin").post(f"/api/v1/jobs/{job.pk}/retry/").status_code == 409


def test_a_month_waits_for_an_earlier_one_that_was_asked_for_first(
    cast, job, delivered, django_capture_on_commit_callbacks
):
    july = runs.start_run(actor=cast.settlement, now=NOW, month=Month(2024, 7))
    runner.run(july.job_id)
    assert Job.objects.get(pk=july.job_id).status == "queued"

    with django_capture_on_commit_callbacks(execute=True):
        runner.run(job.pk)
    runner.run(*delivered)

    assert july.pools.get().opened_from.run == job.run


def test_each_scheduled_task_exists_and_does_its_work(cast, job, clock, delivered):
    outage = cast.file()
    substitution = cast.cover(outage)
    clock.move_to("2024-08-01")
    app.loader.import_default_modules()

    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        app.tasks[entry["task"]].run()

    assert [history_of(each).first().action for each in (outage, substitution)] == [
        "returned",
        "lapsed",
    ]
    assert any("is overdue" in title for title in cast.inbox("owner"))
    assert delivered == [job.pk]


def test_a_panic_in_a_library_fails_its_job_and_spares_the_worker(job, monkeypatch):
    def panic(run, report):
        raise type("PanicException", (BaseException,), {})

    monkeypatch.setattr(runs, "calculate", panic)
    runner.run(job.pk)
    assert (Job.objects.get().status, Job.objects.get().attempts) == ("failed", 1)


@pytest.mark.parametrize("start", ["2024-07-01 09:00", "2024-11-03 01:30"])
def test_hourly_tasks_run_at_a_start_and_then_each_hour_across_a_clock_change(clock, start):
    clock.move_to(pt(start))
    schedule = Scheduler(app).schedule
    hourly = [each for each in schedule.values() if each.schedule.seconds == 3600]
    assert (app.timezone.key, [each.is_due()[0] for each in hourly]) == ("UTC", [True] * 3)
    ran = next(hourly[0])
    for minutes, is_due in ((59, False), (1, True)):
        clock.shift(timedelta(minutes=minutes))
        assert ran.is_due()[0] == is_due


def test_a_task_that_waits_on_another_server_takes_one_thread():
    calls = []

    @one_at_a_time
    def task():
        calls.append(1)
        task()  # As another thread would, meanwhile.

    task()
    task()
    assert calls == [1, 1]
