from datetime import date, datetime

from django.db import transaction

from outages.plans.models import PLANS_LOCK
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.accounts.selectors import all_scs
from outages.platform.audit import trail
from outages.platform.checks import Check, Severity
from outages.platform.clock import DAY, date_text, market_date
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.backstop import PAPER, contents
from settlement.backstop.models import Designation, Kind, NonRaCommitment, Report, ReportKind


def _fall_due(kind: str, due_date: date, now: datetime, **subject: object) -> None:
    report = Report(kind=kind, due_date=due_date, **subject)
    trail.create(report, action="fell_due", actor=SCHEDULER, now=now)


def reports_fall_due(designation: Designation, *, now: datetime) -> None:
    values = values_on(today := market_date(now))
    if designation.case.kind == Kind.EVENT:
        due_date = add_business_days(today, values.whole("market_notice_days"), values)
        _fall_due(ReportKind.NOTICE, due_date, now, designation=designation)
    due_date = today + values.whole("designation_report_days") * DAY
    _fall_due(ReportKind.DESIGNATION, due_date, now, designation=designation)


@transaction.atomic
def watch_reports(*, now: datetime) -> None:
    """Once any commitment is on file, each month that ends has a report, even an empty one."""
    lock_name(PLANS_LOCK)
    month, today = Month.of(now) - 1, market_date(now)
    is_kept = NonRaCommitment.objects.filter(trade_date__lte=month.last_date).exists()
    if is_kept and not Report.objects.filter(month_date=month.first_date).exists():
        due_date = month.last_date + values_on(today).whole("non_ra_report_days") * DAY
        _fall_due(ReportKind.NON_RA, due_date, now, month_date=month.first_date)
    for report in Report.objects.filter(published_at=None, due_date__lte=today + DAY):
        title, url = f"{report} is due by {date_text(report.due_date)}", report.get_absolute_url()
        key = f"report:{report.pk}"
        tell(Role.COORDINATOR, title=title, url=url, key=key, actor=SCHEDULER, now=now)


@transaction.atomic
def publish_report(*, actor: Actor, now: datetime, report: Report, reason: str = "") -> Report:
    """`reason` is printed as its remarks."""
    actor.require(Role.COORDINATOR)
    lock_name(PLANS_LOCK)
    report = Report.objects.get(pk=report.pk)
    if report.published_at:
        raise Conflict.because("wrong_state", f"{report} is already published.")
    if contents.is_repeated(report) and not reason.strip():
        message = "The resource was designated before in this year. Say why it is needed again."
        raise RuleBroken.because("reason_required", message, field="reason", rule=PAPER)
    in_time = Check(
        code="report_due",
        section=PAPER,
        passed=market_date(now) <= report.due_date,
        severity=Severity.FLAG,
        message=f"It is due by {date_text(report.due_date)}.",
    )
    content = contents.content_of(report) | {"remarks": reason.strip()}
    changes = {"published_at": now, "published_by": actor.user, "content": content}
    trail.update(report, changes, action="published", checks=[in_time], actor=actor, now=now)
    everyone = map(sc_audience, all_scs().values_list("pk", flat=True))
    tell(*everyone, title=str(report), url=report.get_absolute_url(), actor=actor, now=now)
    return report
