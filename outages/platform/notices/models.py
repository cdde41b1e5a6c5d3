from django.db import models
from django.db.models import Q

from outages.platform.accounts.models import User


class Notice(models.Model):
    """One message in one user's inbox. The row is also the outbox of its e-mail."""

    user = models.ForeignKey(User, models.PROTECT, related_name="notices")
    audience = models.CharField(
        max_length=40, help_text="The role or SC that it was sent to. It is hidden from others."
    )
    key = models.CharField(max_length=120, help_text="Names the event, which is told only once.")
    title = models.TextField()
    body = models.TextField(blank=True)
    url = models.CharField(max_length=200)
    created_at = models.DateTimeField()
    read_at = models.DateTimeField(null=True)
    mail_due_at = models.DateTimeField(null=True, help_text="The next attempt, if one is owed.")
    mail_attempts = models.PositiveSmallIntegerField(default=0)
    mail_error = models.TextField(blank=True)
    mailed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["key", "user"], name="notice_once")]
        indexes = [
            models.Index(fields=["user"], condition=Q(read_at=None), name="notice_unread"),
            models.Index(
                fields=["mail_due_at"], condition=Q(mail_due_at__isnull=False), name="notice_outbox"
            ),
        ]

    def __str__(self) -> str:
        return self.title
