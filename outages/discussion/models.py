from django.db import models
from django.urls import reverse

from outages.platform.accounts.models import User
from outages.requests.models import Outage


class Comment(models.Model):
    """It cannot be edited or removed: a decision may have rested on it."""

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    text = models.TextField()
    created_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Comment {self.pk}"


class StoredFile(models.Model):
    """The content is in the database, so it commits, and is backed up, with its audit entry."""

    author = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField(help_text="In bytes.")
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField()
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    content = models.BinaryField()

    class Meta:
        abstract = True
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.size:,} bytes, SHA-256 {self.sha256})"


class Attachment(StoredFile):
    outage = models.ForeignKey(Outage, models.PROTECT, related_name="attachments")

    def get_absolute_url(self) -> str:
        return reverse("attachment-download", args=[self.pk])
