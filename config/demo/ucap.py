"""The demo's UCAP study, over the evenings of its four months of history."""

from datetime import datetime

from config.demo.fleet import Unit, load_rows
from outages.platform.accounts.actors import Actor
from outages.platform.clock import iso_text, wall_clock
from outages.platform.jobs.models import Job, JobStatus
from outages.platform.progress import silent
from outages.tariff.months import Month
from settlement.ucap import services
from settlement.ucap.calculation import calculate
from settlement.ucap.models import Hours


def study_ucap(*, units: list[Unit], actor: Actor, now: datetime) -> None:
    month, year = Month.of(now), Month.of(now).year + 1
    days = (day for each in (month - 4).through(month - 1) for day in each.dates)
    evenings = [(iso_text(wall_clock(day, 17)), iso_text(wall_clock(day, 22))) for day in days]
    elcc = [
        (technology, Month(year, number), percent)
        for technology, percent in (("solar", 12), ("wind", 18))
        for number in range(1, 13)
    ]
    variable = [unit for unit in units if unit.technology in ("solar", "wind")]
    nqc = [(u.code, Month(year, number), u.ra_mw + 10) for u in variable for number in range(1, 13)]
    newest = next(unit for unit in reversed(units) if unit.technology == "gas")
    tables = {
        "nqc": [("resource_id", "month", "nqc_mw"), *nqc],
        "ucap_hours": [("START DATETIME", "END DATETIME"), *evenings],
        "in_service": [("resource_id", "since"), (newest.code, (month - 2).first_date)],
        "elcc": [("technology", "month", "elcc_pct"), *elcc],
    }
    load_rows(tables, actor=actor, now=now)  # type: ignore[arg-type]
    study = services.start_study(actor=actor, now=now, year=year, hours=Hours.LIST)
    services.store(study, calculate(study, silent), now=now)  # No worker runs yet.
    Job.objects.filter(pk=study.job_id).update(status=JobStatus.DONE, progress_pct=100, step="Done")
