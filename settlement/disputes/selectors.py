from datetime import datetime

from django.db.models import Q, QuerySet

from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import date_text
from outages.platform.errors import Conflict, Refusal, RuleBroken
from settlement.disputes.models import AnyLine, Dispute, Evidence, Status
from settlement.statements.models import Line, OtherLine, Run
from settlement.statements.selectors import issued_run


def disputes_for(actor: Actor) -> QuerySet[Dispute]:
    rows = Dispute.objects.select_related("resource", "sc", "filed_by", "decided_by")
    lines = (
        f"{name}__{part}" for name in ("line", "backstop_line") for part in ("run", "resource")
    )
    others = "backstop_line__lse", "other_line__run", "other_line__lse"
    return actor.restrict(rows.prefetch_related("run", *others, *lines), "sc")


def open_disputes(actor: Actor) -> QuerySet[Dispute]:
    return disputes_for(actor).filter(status=Status.SUBMITTED).order_by("received_at", "pk")


def evidence_for(actor: Actor) -> QuerySet[Evidence]:
    """A withdrawn file is kept, but only for those who oversee."""
    rows = Evidence.objects.filter(dispute__in=disputes_for(actor)).defer("content")
    rows = rows.select_related("author", "dispute")
    return rows if actor.oversees else rows.filter(withdrawn_at=None)


def obstacle(line: AnyLine, *, now: datetime) -> Refusal | None:
    """Why a line cannot be disputed now."""
    latest = issued_run(line.run.month)
    if latest is None or latest != line.run:
        message = "Only a line of the month's latest issued statement can be disputed."
        return Conflict.because("wrong_state", message)
    if now >= latest.statement.disputes_close_at:
        message = f"The last day to dispute it was {date_text(latest.statement.last_dispute_date)}."
        return RuleBroken.because("dispute_window", message, rule="11.29")
    if waiting := line.disputes.filter(status=Status.SUBMITTED).first():
        return Conflict.because("wrong_state", f"{waiting} already awaits an answer.")
    return None


def unsettled_disputes() -> QuerySet[Dispute]:
    """Accepted, with no statement issued since."""
    return disputes_for(SCHEDULER).filter(status=Status.ACCEPTED, settled_by=None)


def line_on(run: Run, dispute: Dispute) -> AnyLine | None:
    """The disputed line on another run, unless that bills it to another SC."""
    if isinstance(line := dispute.subject, Line):
        return run.lines.filter(
            resource=line.resource_id, product=line.product, sc=line.sc_id
        ).first()
    if isinstance(line, OtherLine):
        return next((each for each in run.otherlines.all() if each.key == line.key), None)
    return run.backstoplines.filter(designation=line.designation_id, lse=line.lse).first()


def count_undecided(run: Run) -> int:
    """Of its month: those that wait, and those accepted but not yet settled by a recalculation."""
    either = Q(status=Status.SUBMITTED) | Q(pk__in=unsettled_disputes())
    return Dispute.objects.filter(either, run__month_date=run.month_date).count()
