from django.db import models
from django.urls import reverse

from outages.platform.accounts.models import User


class Status(models.TextChoices):
    WAITING = "waiting"
    APPROVED = "approved"
    """By an admin, who keeps the role and SC from then on."""
    MAPPED = "mapped"
    """Its claims set the role and SC, at each sign-in."""
    SUSPENDED = "suspended"
    """It was mapped, and its claims no longer give a role."""
    DENIED = "denied"


class Identity(models.Model):
    """Someone whom the company's provider has vouched for. Only the subject tells who they are."""

    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)
    name = models.CharField(max_length=200, blank=True)
    email = models.CharField("e-mail", max_length=254, blank=True)
    username = models.CharField("suggested user name", max_length=64)
    status = models.CharField(max_length=16, choices=Status, default=Status.WAITING)
    note = models.TextField(blank=True, help_text="Why its claims give no role.")
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="identities")
    created_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_identity")]

    def __str__(self) -> str:
        return f"Company sign-in of {self.email or self.name or self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("identity-detail", args=[self.pk])

    @property
    def admits(self) -> bool:
        return self.status in (Status.APPROVED, Status.MAPPED)
