"""Fills in, for stored outages, what is now kept beside them. No stored value changes."""

from datetime import timedelta
from typing import Any

from django.db import migrations

from outages.tariff.steps import ZERO, Steps

IN_EFFECT = ("approved", "reported", "out", "returned")
SAME_EVENT = timedelta(minutes=60)
MOVE = (
    *("resource_id", "relieves_id", "product", "flexible_category", "mw"),
    *("start_at", "end_at", "source", "source_id", "outage_id"),
)


def keep_replacement(apps: Any, schema_editor: Any) -> None:
    """What is in the ledger is all that is known of what was approved."""
    Commitment, ApprovedMove = (apps.get_model("fleet", n) for n in ("Commitment", "ApprovedMove"))
    Outage = apps.get_model("requests", "Outage")
    for row in Commitment.objects.filter(source="replacement").order_by("pk"):
        outage = Outage.objects.get(pk=row.source_id)
        row.moved_at = outage.decided_at or outage.received_at
        row.save(update_fields=["moved_at"])
        ApprovedMove.objects.create(moved_at=row.moved_at, **{n: getattr(row, n) for n in MOVE})


def mark_approvals_for_no_ra(apps: Any, schema_editor: Any) -> None:
    """Planned maintenance was tested for its notice only if it was late, on a unit with no RA."""
    Outage, Entry = apps.get_model("requests", "Outage"), apps.get_model("audit", "Entry")
    approved = Outage.objects.filter(kind="planned_maintenance", load=None, status__in=IN_EFFECT)
    for outage in approved.exclude(changes__status="approved"):
        entries = Entry.objects.filter(record_type="outage", record_id=outage.pk, action="approved")
        if any(check["code"] == "minimum_notice" for each in entries for check in each.checks):
            none = Steps.constant(ZERO, *outage.schedule.period)
            outage.generic_when_approved = outage.flexible_when_approved = none
            outage.save(update_fields=["generic_when_approved", "flexible_when_approved"])


def mark_approvals_on_headroom(apps: Any, schema_editor: Any) -> None:
    """The RA at their approval was not kept, so the RA now on file stands for it."""
    Outage, Commitment = apps.get_model("requests", "Outage"), apps.get_model("fleet", "Commitment")
    kinds = ("without_replacement", "short_notice", "opportunity")
    products = {
        "generic_when_approved": ("system", "local"),
        "flexible_when_approved": ("flexible",),
    }
    for outage in Outage.objects.filter(kind__in=kinds, load=None, status__in=IN_EFFECT):
        first, last = outage.schedule.period
        owed = Commitment.objects.filter(
            resource=outage.resource_id, start_at__lt=last, end_at__gt=first
        )
        for name, among in products.items():
            spans = owed.filter(product__in=among).values_list("start_at", "end_at", "mw")
            setattr(outage, name, Steps.total(spans, first, last))
        outage.save(update_fields=list(products))


def propose_matches(apps: Any, schema_editor: Any) -> None:
    """Both records go on counting until a coordinator settles them."""
    Outage, Match = (apps.get_model("requests", name) for name in ("Outage", "Match"))
    in_effect, taken = Outage.objects.filter(status__in=IN_EFFECT), set()
    for filed in in_effect.filter(load=None).exclude(kind="informational").order_by("pk"):
        near = filed.start_at - SAME_EVENT, filed.start_at + SAME_EVENT
        loaded = in_effect.filter(resource=filed.resource_id, start_at__range=near).exclude(
            load=None
        )
        for each in (each for each in loaded if each.pk not in taken):
            found_at = max(filed.received_at, each.received_at)
            Match.objects.create(loaded=each, filed=filed, status="differs", found_at=found_at)
            taken.add(each.pk)


class Migration(migrations.Migration):
    dependencies = [
        ("requests", "0004_corrections_and_matches"),
        ("fleet", "0005_versions_and_approved_moves"),
        ("audit", "0002_append_only"),
    ]

    operations = [
        migrations.RunPython(each, migrations.RunPython.noop)
        for each in (
            keep_replacement,
            mark_approvals_for_no_ra,
            mark_approvals_on_headroom,
            propose_matches,
        )
    ]
