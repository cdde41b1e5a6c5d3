"""Keeps each approved substitution as it was approved, beside its MW in force in the ledger."""

from typing import Any

from django.db import migrations


def keep_as_approved(apps: Any, schema_editor: Any) -> None:
    Commitment, ApprovedMove = (apps.get_model("fleet", n) for n in ("Commitment", "ApprovedMove"))
    Substitute = apps.get_model("substitution", "Substitute")
    shares = Substitute.objects.filter(substitution__status="approved", substitution__load=None)
    for share in shares.select_related("substitution").order_by("pk"):
        cover = share.substitution
        rows = Commitment.objects.filter(source="substitution", source_id=cover.pk)
        own, end_at = (
            rows.filter(resource=share.resource_id),
            min(cover.end_at, share.released_from_at or cover.end_at),
        )
        if (like := rows.first()) is None or end_at <= cover.start_at:
            continue
        moved_at = cover.decided_at or cover.received_at
        own.update(moved_at=moved_at)
        ApprovedMove.objects.create(
            resource_id=share.resource_id,
            relieves_id=like.relieves_id,
            product=like.product,
            flexible_category=like.flexible_category,
            mw=share.mw,
            start_at=cover.start_at,
            end_at=end_at,
            source="substitution",
            source_id=cover.pk,
            outage_id=cover.outage_id,
            moved_at=moved_at,
            is_short=not own.filter(mw=share.mw, start_at=cover.start_at, end_at=end_at).exists(),
        )


class Migration(migrations.Migration):
    dependencies = [
        ("substitution", "0004_settlement_in_full"),
        ("fleet", "0005_versions_and_approved_moves"),
    ]

    operations = [migrations.RunPython(keep_as_approved, migrations.RunPython.noop)]
