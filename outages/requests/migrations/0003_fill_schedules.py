"""An outage filed before there were curves has one step, which is its schedule."""

from typing import Any

from django.db import migrations

from outages.tariff.steps import Steps


def fill_schedules(apps: Any, schema_editor: Any) -> None:
    for outage in apps.get_model("requests", "Outage").objects.filter(load=None).iterator():
        outage.schedule = Steps.constant(outage.curtailment_mw, outage.start_at, outage.end_at)
        outage.save(update_fields=["schedule"])


class Migration(migrations.Migration):
    dependencies = [("requests", "0002_outage_lifecycle")]
    operations = [migrations.RunPython(fill_schedules, migrations.RunPython.noop)]
