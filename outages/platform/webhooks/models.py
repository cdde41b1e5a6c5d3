from django.db import models
from django.urls import reverse

from outages.platform.audit.models import Entry


class Webhook(models.Model):
    """An address that is sent audit entries. The trail is its outbox, so no event can be lost."""

    url = models.CharField("URL", max_length=500)
    record_types = models.JSONField(default=list, blank=True, help_text="Empty for all of them.")
    secret = models.CharField(max_length=64)
    is_active = models.BooleanField("active", default=True)
    position = models.BigIntegerField(help_text="The last audit entry that it has looked at.")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Webhook {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("webhook-detail", args=[self.pk])

    @property
    def status(self) -> str:
        return "active" if self.is_active else "paused"


class Status(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(models.Model):
    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries")
    entry = models.ForeignKey(Entry, models.DO_NOTHING, db_constraint=False, related_name="+")
    status = models.CharField(max_length=16, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(null=True, db_index=True)
    log = models.JSONField(default=list, help_text="The time and result of each attempt.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["webhook", "entry"], name="one_delivery")]

    def __str__(self) -> str:
        return f"Delivery {self.pk}"

    @property
    def event(self) -> str:
        return f"{self.entry.record_type}.{self.entry.action}"

    @property
    def results(self) -> str:
        return "; ".join(each["result"] for each in self.log)
