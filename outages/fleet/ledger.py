"""The capacity ledger. Every commitment is written and released here.

Writers hold the lock of each resource concerned. docs/development.md gives the order of locks.
"""

from collections.abc import Collection, Iterable
from datetime import datetime

from django.db.models import Q, QuerySet

from outages.fleet.models import GENERIC, Commitment, Product, Resource, Source, SupplyPlan
from outages.platform.clock import DAY, wall_clock


def lock_resources(ids: Iterable[int] | None = None) -> dict[int, Resource]:
    """Lock and reload some resources, or all of them, until the transaction ends."""
    resources = Resource.objects.select_for_update(no_key=True).order_by("pk")
    if ids is not None:
        resources = resources.filter(pk__in=set(ids))
    return {resource.pk: resource for resource in resources}


def commit(commitments: Iterable[Commitment]) -> None:
    Commitment.objects.bulk_create(commitments, batch_size=1000)


def release(source: Source, source_ids: Collection[int]) -> None:
    Commitment.objects.filter(source=source, source_id__in=source_ids).delete()


def commitments_of(plan: SupplyPlan) -> list[Commitment]:
    sold = {
        Product.SYSTEM: plan.system_mw,
        Product.LOCAL: plan.local_mw,
        Product.FLEXIBLE: plan.flexible_mw,
    }
    return [
        Commitment(
            resource_id=plan.resource_id,
            product=product,
            flexible_category=plan.flexible_category if product == Product.FLEXIBLE else None,
            mw=mw,
            start_at=wall_clock(plan.start_date),
            end_at=wall_clock(plan.end_date + DAY),
            source=Source.PLAN,
            source_id=plan.pk,
        )
        for product, mw in sold.items()
        if mw
    ]


def commitments_during(start_at: datetime, end_at: datetime) -> QuerySet[Commitment]:
    return Commitment.objects.filter(start_at__lt=end_at, end_at__gt=start_at)


def generic_commitments(
    resource_ids: Collection[int], start_at: datetime, end_at: datetime
) -> QuerySet[Commitment]:
    """System and local commitments that these resources carry, or are relieved by."""
    return commitments_during(start_at, end_at).filter(
        Q(resource__in=resource_ids) | Q(relieves__in=resource_ids), product__in=GENERIC
    )
