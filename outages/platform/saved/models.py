from django.db import models

from outages.platform.accounts.models import User


class SavedFilter(models.Model):
    """A list's address under a name. It is its user's alone, and grants no access."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=60)
    path = models.CharField(max_length=200)
    query = models.CharField(max_length=2000)

    class Meta:
        ordering = ["path", "name"]
        constraints = [
            models.UniqueConstraint(fields=["user", "path", "name"], name="one_filter_per_name")
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.user})"

    @property
    def url(self) -> str:
        return f"{self.path}?{self.query}"
