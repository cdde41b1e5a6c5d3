from django.db import models
from django.urls import reverse

from outages.platform.accounts.models import Organisation, Role, User
from outages.platform.jobs.models import Job


class Status(models.TextChoices):
    CHECKING = "checking"
    PREVIEWED = "previewed"
    STORING = "storing"
    STORED = "stored"
    REFUSED = "refused"
    FAILED = "failed"
    DISCARDED = "discarded"
    EXPIRED = "expired"


class Upload(models.Model):
    """Files that are tried first, and stored only when their sender confirms the preview."""

    kind = models.CharField(max_length=40)
    status = models.CharField(max_length=16, choices=Status, default=Status.CHECKING)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    role = models.CharField(max_length=16, choices=Role)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="+"
    )
    stand_ins = models.JSONField(default=dict, blank=True)
    headings = models.JSONField(
        default=list, blank=True, help_text="Of a header that was not known, each with an example."
    )
    matches = models.JSONField(default=dict, blank=True, help_text="A heading for each column.")
    matched_at = models.DateTimeField(null=True, blank=True, help_text="None if it was recalled.")
    job = models.OneToOneField(Job, models.PROTECT, related_name="upload")
    created_at = models.DateTimeField()
    confirmed_at = models.DateTimeField(null=True, blank=True, help_text="A filing's receipt.")
    outcome = models.JSONField(null=True, blank=True)
    errors = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return f"Upload {self.pk} of {self.kind}"

    def get_absolute_url(self) -> str:
        return reverse("upload-detail", args=[self.pk])

    @property
    def is_filing(self) -> bool:
        return self.role == Role.SC

    @property
    def is_pending(self) -> bool:
        return self.status in (Status.CHECKING, Status.STORING)


class UploadedFile(models.Model):
    """Its content is in the database so that any worker can read it, and goes once it is used."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="files")
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
