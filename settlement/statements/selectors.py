from datetime import datetime

from django.db.models import Count, Max, Min, OuterRef, Q, QuerySet, Subquery, Sum

from outages.fleet.models import Commitment
from outages.platform.accounts.actors import Actor
from outages.platform.clock import HOUR
from outages.platform.jobs.models import JobStatus
from outages.tariff.months import Month
from settlement.statements.models import Line, Pool, Run


def runs_for(actor: Actor) -> QuerySet[Run]:
    """A run itself holds nothing of any SC: its lines and pools do."""
    return Run.objects.select_related("job", "requested_by")


def current_runs() -> QuerySet[Run]:
    """Each month's latest draft or, where it has none, its latest forecast."""
    finished = Run.objects.filter(month_date=OuterRef("month_date"), finished_at__isnull=False)
    best = finished.order_by("is_forecast", "-finished_at", "-pk").values("pk")[:1]
    return Run.objects.filter(pk=Subquery(best))


def pending_runs() -> QuerySet[Run]:
    return Run.objects.filter(job__status__in=(JobStatus.QUEUED, JobStatus.RUNNING))


def lines_for(actor: Actor) -> QuerySet[Line]:
    """A line stays with the SC that had the resource when it was settled."""
    return actor.restrict(
        Line.objects.select_related("resource", "sc").prefetch_related("run", "pool"), "sc"
    )


def pools_for(actor: Actor) -> QuerySet[Pool]:
    """Pool totals sum other SCs' amounts, so only staff see them."""
    return Pool.objects.none() if actor.is_sc else Pool.objects.all()


def with_totals(runs: QuerySet[Run], actor: Actor) -> QuerySet[Run]:
    """Adds line_count, charges_usd and payments_usd over the lines that `actor` may see."""
    own = Q(lines__sc=actor.user.organisation_id) if actor.user and actor.is_sc else None
    return runs.annotate(
        line_count=Count("lines", filter=own),
        charges_usd=Sum("lines__charge_usd", filter=own),
        payments_usd=Sum("lines__payment_usd", filter=own),
    )


def previous_pool(run: Run, product: str) -> Pool | None:
    """The pool that rolls into `run`: the month before's latest draft. January has none.

    Only a forecast may build on a forecast, and only where there is no draft.
    """
    if run.month.number == 1:
        return None
    before = current_runs().filter(month_date=(run.month - 1).first_date)
    if not run.is_forecast:
        before = before.filter(is_forecast=False)
    return Pool.objects.filter(run__in=before, product=product).first()


def superseded_by(run: Run) -> Run | None:
    return current_runs().filter(month_date=run.month_date).exclude(pk=run.pk).first()


def unsettled_months(*, now: datetime) -> list[Month]:
    """Months that are over and have RA committed, but no draft and no run under way."""
    extent = Commitment.objects.aggregate(first=Min("start_at"), last=Max("end_at"))
    if extent["first"] is None:
        return []
    taken = current_runs().filter(is_forecast=False) | pending_runs()
    dates = set(taken.values_list("month_date", flat=True))
    last = min(Month.of(extent["last"] - HOUR), Month.of(now) - 1)
    return [
        month for month in Month.of(extent["first"]).through(last) if month.first_date not in dates
    ]


def runs_with_stale_opening() -> list[Run]:
    """Drafts whose month before has been settled since, and leaves another amount."""
    drafts = current_runs().filter(is_forecast=False)
    pools = Pool.objects.filter(run__in=drafts).select_related("run").order_by("run__month_date")
    left = {(pool.run.month + 1, pool.product): pool.closing_usd for pool in pools}
    return [
        pool.run
        for pool in pools
        if pool.run.month.number != 1
        and pool.opening_usd != left.get((pool.run.month, pool.product), 0)
    ]
