"""Binds each statement into the audit trail, so that a change behind the triggers shows."""

import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal

from django.apps import apps as installed
from django.apps.registry import Apps
from django.db import transaction

from outages.platform.accounts.actors import SCHEDULER
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import register_seal
from outages.platform.database import lock_name
from outages.platform.errors import Conflict
from settlement.statements.models import STATEMENTS_LOCK, PendingSeal, Statement

SEAL = "content_sha256"
"""Its name in the entry."""
_SEALED = {
    "Statement": "month_date version issued_at issued_by disputes_close_at",
    "Run": "month_date rules is_forecast requested_by requested_at finished_at windows values "
    "notes standard_pct basis revises is_automatic job",
    "Pool": "product opened_from opening_usd charges_usd payments_usd closing_usd price_usd "
    "rate_usd is_capped is_advisory lower_bound_pct upper_bound_pct",
    "Line": "pool resource sc product obligation_mw availability_pct eligible_mw charge_usd "
    "payment_usd days working margin_mwh notes",
    "Allocation": "pool lse share_pct amount_usd",
    "BackstopLine": "resource sc designation lse mw days net_usd working",
    "Difference": "resource sc product backstop_before backstop_after before after change_usd "
    "is_indirect causes",
    "MissedOffer": "resource sc market hours unoffered_mwh uneconomic_mwh generated_mwh",
    "Sheet": "resource sc content",
}
"""Stored digests depend on this exact content and order."""
_SEALED_IF_ANY = (
    ("MissedOffer", "ancillary_mwh ruc_mwh"),
    ("OtherLine", "kind sc lse pool net_usd working change_usd cause"),
)
"""Later columns, which enter a digest only where they hold something. Only append to these."""


def _text(value: object) -> str:
    """The same from either database."""
    match value:
        case datetime():
            return value.astimezone(UTC).isoformat(timespec="microseconds")
        case date():
            return value.isoformat()
        case Decimal():
            return f"{(value + 0).normalize():f}"
        case bytes() | memoryview():
            return hashlib.sha256(value).hexdigest()
    raise TypeError(value)


def content_digest(run_id: int, apps: Apps = installed) -> str:
    digest = hashlib.sha256()
    for name, fields in _SEALED.items():
        rows = apps.get_model("statements", name).objects.order_by("pk")
        own = rows.filter(pk=run_id) if name == "Run" else rows.filter(run=run_id)
        content = [name, list(own.values_list("pk", *fields.split()))]
        digest.update(json.dumps(content, sort_keys=True, default=_text).encode())
    for name, fields in _SEALED_IF_ANY if apps is installed else ():
        rows = apps.get_model("statements", name).objects.filter(run=run_id).order_by("pk")
        stored = rows.values_list("pk", *fields.split())
        if held := [row for row in stored if any(each is not None for each in row[1:])]:
            digest.update(json.dumps([name, fields, held], sort_keys=True, default=_text).encode())
    return digest.hexdigest()


def _is_as_sealed(run_id: int, sealed: str) -> bool:
    try:
        return content_digest(run_id) == sealed
    except (ArithmeticError, TypeError, ValueError):  # SQLite stores any text in any column.
        return False


@transaction.atomic
def record_pending(*, now: datetime) -> None:
    lock_name(STATEMENTS_LOCK)
    for each in PendingSeal.objects.select_related("run").order_by("run"):
        trail.record(each.run, "sealed", after={SEAL: each.digest}, actor=SCHEDULER, now=now)
        each.delete()


@register_seal
def _verify() -> None:
    pending = dict(PendingSeal.objects.values_list("run", "digest"))
    entries = Entry.objects.filter(record_type="run", action__in=("issued", "sealed"))
    vouched, issued = set[int](), set[int]()
    for entry in entries.order_by("id"):
        run_id = entry.record_id
        issued.update([run_id] * (entry.action == "issued"))
        if sealed := entry.after.get(SEAL) or pending.get(run_id):
            vouched.add(run_id)
            if not _is_as_sealed(run_id, sealed):
                message = (
                    f"The statement that audit entry {entry.pk} vouches for was altered or "
                    f"removed: {entry.record_label}."
                )
                raise Conflict.because("statement_altered", message)
    if unknown := (issued | set(Statement.objects.values_list("run", flat=True))) - (
        issued & vouched
    ):
        message = f"No audit entry vouches for the statement of run {min(unknown)}."
        raise Conflict.because("statement_inserted", message)
