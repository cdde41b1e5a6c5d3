from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max, Min, QuerySet

from outages.fleet import tenures
from outages.platform.accounts.actors import Actor
from outages.requests.selectors import of_own_outages
from settlement.ucap.models import (
    DynamicLimit,
    ExemptOutage,
    ListedHour,
    NetLoad,
    SeasonRating,
    Study,
)


def studies_for(actor: Actor) -> QuerySet[Study]:
    return Study.objects.select_related("job")


def ratings_for(actor: Actor) -> QuerySet[SeasonRating]:
    return actor.restrict(SeasonRating.objects.select_related("resource", "sc"), "sc")


def exemptions_for(actor: Actor) -> QuerySet[ExemptOutage]:
    rows = ExemptOutage.objects.select_related("outage__resource__sc", "filed_by", "decided_by")
    return of_own_outages(actor, rows)


@dataclass(frozen=True)
class Extent:
    kind: str
    title: str
    count: int
    first_at: datetime | None
    last_at: datetime | None


def inputs_for(actor: Actor) -> list[Extent]:
    tables = {
        ("net_load", "Hours of net load and reserves"): NetLoad.objects.all(),
        ("ucap_hours", "Listed hours"): ListedHour.objects.all(),
        ("dynamic_limits", "Dynamic limits"): tenures.own(
            actor, DynamicLimit.objects.all(), overlap=tenures.by_instants()
        ),
    }
    extent = {"count": Count("pk"), "first_at": Min("start_at"), "last_at": Max("start_at")}
    return [Extent(*names, **rows.aggregate(**extent)) for names, rows in tables.items()]
