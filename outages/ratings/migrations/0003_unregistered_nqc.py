from django.db import migrations, models

import outages.platform.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ratings", "0002_importcontract_ucap"),
    ]

    operations = [
        migrations.CreateModel(
            name="UnregisteredNqc",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=64)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("local_area", models.CharField(blank=True, max_length=64)),
                ("month_date", models.DateField()),
                ("mw", outages.platform.fields.MegawattField(verbose_name="MW")),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("code", "month_date"), name="one_unregistered_nqc"
                    )
                ],
            },
        ),
    ]
