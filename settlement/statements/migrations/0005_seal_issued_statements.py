"""Takes the digest of each statement that was issued without one."""

import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from settlement.statements.seals import content_digest


def take_digests(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """The digest is a stored format, so the code that makes it never changes."""
    seals = apps.get_model("statements", "PendingSeal").objects
    for run_id in apps.get_model("statements", "Statement").objects.values_list("run", flat=True):
        seals.create(run_id=run_id, digest=content_digest(run_id, apps))


class Migration(migrations.Migration):
    dependencies = [
        ("statements", "0004_no_replacing"),
    ]

    operations = [
        migrations.CreateModel(
            name="PendingSeal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="statements.run",
                    ),
                ),
            ],
        ),
        migrations.RunPython(take_digests, migrations.RunPython.noop),
    ]
