from django.db import models

LOAD_LOCK = "load"


class Load(models.Model):
    """One `load` that changed something. Loaded records point here for their origin."""

    kind = models.CharField(max_length=40)
    files = models.JSONField(help_text="The name and SHA-256 digest of each file.")
    loaded_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Load {self.pk} of {self.kind}"
