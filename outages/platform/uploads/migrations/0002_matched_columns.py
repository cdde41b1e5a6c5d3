from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="headings",
            field=models.JSONField(
                blank=True,
                default=list,
                help_text="Of a header that was not known, each with an example.",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="matched_at",
            field=models.DateTimeField(blank=True, help_text="None if it was recalled.", null=True),
        ),
        migrations.AddField(
            model_name="upload",
            name="matches",
            field=models.JSONField(
                blank=True, default=dict, help_text="A heading for each column."
            ),
        ),
    ]
