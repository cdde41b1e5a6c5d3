"""Each move in the ledger names the outage that it covers."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery


def name_outages(apps: Any, schema_editor: Any) -> None:
    covers = apps.get_model("substitution", "Substitution").objects.filter(pk=OuterRef("source_id"))
    moves = apps.get_model("fleet", "Commitment").objects.filter(source="substitution")
    moves.update(outage_id=Subquery(covers.values("outage_id")))


class Migration(migrations.Migration):
    dependencies = [("substitution", "0001_initial"), ("fleet", "0002_outage_lifecycle")]
    operations = [migrations.RunPython(name_outages, migrations.RunPython.noop)]
