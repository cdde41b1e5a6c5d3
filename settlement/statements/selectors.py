from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from functools import reduce
from operator import add
from typing import Any

from django.db.models import (
    Count,
    ExpressionWrapper,
    F,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
)
from django.db.models.functions import Coalesce

from outages.fleet.models import Commitment
from outages.platform.accounts.actors import Actor
from outages.platform.clock import HOUR
from outages.platform.fields import DollarField
from outages.platform.jobs.models import JobStatus
from outages.tariff.months import Month
from settlement import scp
from settlement.statements.models import (
    BackstopLine,
    Difference,
    Line,
    MissedOffer,
    OtherLine,
    Pool,
    Run,
)

LINKED = ("before", "after", "backstop_before", "backstop_after")


def runs_for(actor: Actor) -> QuerySet[Run]:
    """A run itself holds nothing of any SC: its lines and pools do."""
    return Run.objects.select_related("job", "requested_by", "statement", "freshness")


def listed_runs(actor: Actor) -> QuerySet[Run]:
    """Without the automatic forecasts that a later run has replaced."""
    return runs_for(actor).filter(Q(is_automatic=False) | Q(pk__in=current_runs()))


def _best_of_each_month(*first: Any) -> QuerySet[Run]:
    finished = Run.objects.filter(month_date=OuterRef("month_date"), finished_at__isnull=False)
    best = finished.order_by(*first, "is_forecast", "-finished_at", "-pk").values("pk")[:1]
    return Run.objects.filter(pk=Subquery(best))


def current_runs() -> QuerySet[Run]:
    """Each month's latest run, issued or not. A forecast counts only where there is no other."""
    return _best_of_each_month()


def standing_runs() -> QuerySet[Run]:
    """Each month's latest statement or, where it has none, its current run."""
    return _best_of_each_month(F("statement__version").desc(nulls_last=True))


def watched_runs() -> QuerySet[Run]:
    """Those that can go stale."""
    either = Q(pk__in=current_runs()) | Q(pk__in=standing_runs())
    return Run.objects.filter(either, is_forecast=False)


def issued_run(month: Month) -> Run | None:
    issued = Run.objects.filter(statement__month_date=month.first_date).select_related("statement")
    return issued.order_by("-statement__version").first()


def forecast_of(month: Month) -> Run | None:
    return current_runs().filter(month_date=month.first_date).select_related("freshness").first()


def pending_runs() -> QuerySet[Run]:
    return Run.objects.filter(job__status__in=(JobStatus.QUEUED, JobStatus.RUNNING))


def lines_for(actor: Actor) -> QuerySet[Line]:
    """A line stays with the SC that had the resource when it was settled."""
    return actor.restrict(
        Line.objects.select_related("resource", "sc").prefetch_related("run", "pool"), "sc"
    )


def differences_for(actor: Actor) -> QuerySet[Difference]:
    return actor.restrict(Difference.objects.select_related("resource", "sc", *LINKED), "sc")


def backstop_lines_for(actor: Actor) -> QuerySet[BackstopLine]:
    rows = BackstopLine.objects.select_related("resource", "sc", "lse").prefetch_related("run")
    return actor.restrict(rows, "sc")


def other_lines_for(actor: Actor) -> QuerySet[OtherLine]:
    rows = OtherLine.objects.select_related("sc", "lse").prefetch_related("run")
    return actor.restrict(rows, "sc")


def _other_usd(actor: Actor) -> Subquery:
    own = actor.restrict(OtherLine.objects.filter(run=OuterRef("pk")), "sc").values("run")
    return Subquery(own.annotate(usd=Sum("net_usd")).values("usd"))


def missed_offers_for(actor: Actor) -> QuerySet[MissedOffer]:
    return actor.restrict(MissedOffer.objects.select_related("resource", "sc"), "sc")


def pools_for(actor: Actor) -> QuerySet[Pool]:
    """Pool totals sum other SCs' amounts, so only staff see them."""
    return Pool.objects.none() if actor.is_sc else Pool.objects.all()


def with_totals(runs: QuerySet[Run], actor: Actor) -> QuerySet[Run]:
    """Adds line_count, and charges_usd and payments_usd of every kind that `actor` may see."""
    own = Q(lines__sc=actor.user.organisation_id) if actor.user and actor.is_sc else None
    backstop = actor.restrict(BackstopLine.objects.filter(run=OuterRef("pk")), "sc").values("run")

    def total(name: str, *more: Subquery, **sign: int) -> ExpressionWrapper[Any]:
        summed = backstop.filter(**sign).annotate(usd=Sum("net_usd")).values("usd")
        parts = Sum(f"lines__{name}", filter=own), Subquery(summed)
        summands = (Coalesce(each, 0, output_field=DollarField()) for each in (*parts, *more))
        return ExpressionWrapper(reduce(add, summands), DollarField())

    return runs.annotate(
        line_count=Count("lines", filter=own),
        charges_usd=total("charge_usd", net_usd__gt=0),
        payments_usd=total("payment_usd", _other_usd(actor), net_usd__lt=0),
    )


def with_line_totals(runs: QuerySet[Run], actor: Actor) -> QuerySet[Run]:
    """As pages show them: charges_usd and payments_usd of the lines, and the rest apart.

    Those are other_usd and backstop_usd. Backstop is net, so for staff it is 0.
    """
    own = Q(lines__sc=actor.sc_id) if actor.is_sc else None
    backstop = actor.restrict(BackstopLine.objects.filter(run=OuterRef("pk")), "sc").values("run")
    sums = {
        "charges_usd": Sum("lines__charge_usd", filter=own),
        "payments_usd": Sum("lines__payment_usd", filter=own),
        "backstop_usd": Subquery(backstop.annotate(usd=Sum("net_usd")).values("usd")),
        "other_usd": _other_usd(actor),
    }
    totals = {name: Coalesce(each, 0, output_field=DollarField()) for name, each in sums.items()}
    return runs.annotate(line_count=Count("lines", filter=own), **totals)


def with_standing(runs: QuerySet[Run]) -> QuerySet[Run]:
    """Adds is_live: false for a run that a later one has replaced."""
    return runs.annotate(is_live=Q(pk__in=current_runs()) | Q(pk__in=standing_runs()))


def previous_pools(run: Run) -> list[Pool]:
    """Those of the month before's statement or, with none, of its latest draft. January has none.

    Only a forecast may build on a forecast, and only where there is no draft.
    """
    if run.month.number == 1:
        return []
    before = standing_runs().filter(month_date=(run.month - 1).first_date)
    if not run.is_forecast:
        before = before.filter(is_forecast=False)
    return list(Pool.objects.filter(run__in=before).select_related("run").order_by("pk"))


def previous_pool(run: Run, product: str) -> Pool | None:
    return next((pool for pool in previous_pools(run) if pool.product == product), None)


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
    """Current runs whose month before has been settled since, and leaves another amount."""
    pools = Pool.objects.filter(run__in=watched_runs()).select_related("run")
    current, standing = (
        set(each.values_list("pk", flat=True)) for each in (current_runs(), standing_runs())
    )
    left: dict[tuple[Month, bool], Decimal] = defaultdict(Decimal)
    opened: dict[tuple[Run, bool], Decimal] = defaultdict(Decimal)
    for pool in pools.exclude(run__rules=scp.NAME).order_by("run__month_date"):
        if pool.run_id in standing and pool.run.rolls_over:
            left[pool.run.month + 1, pool.is_advisory] += pool.closing_usd
        if pool.run_id in current:
            opened[pool.run, pool.is_advisory] += pool.opening_usd
    return [run for (run, advisory), usd in opened.items() if usd != left[run.month, advisory]]
