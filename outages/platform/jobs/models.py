from django.db import models
from django.urls import reverse


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Job(models.Model):
    """Background work. Celery only delivers its ID: this row holds the state and progress."""

    kind = models.CharField(max_length=40)
    status = models.CharField(max_length=8, choices=JobStatus, default=JobStatus.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress_pct = models.PositiveSmallIntegerField(default=0)
    step = models.CharField(max_length=200, default="Waiting for a worker")
    error = models.TextField(blank=True)
    created_at = models.DateTimeField()
    touched_at = models.DateTimeField(help_text="The last delivery or sign of life.")

    class Meta:
        indexes = [models.Index(fields=["status"], name="job_by_status")]

    def __str__(self) -> str:
        return f"Job {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("job-detail", args=[self.pk])

    @property
    def is_pending(self) -> bool:
        return self.status in (JobStatus.QUEUED, JobStatus.RUNNING)

    @property
    def kind_label(self) -> str:
        return self.kind.replace("_", " ").capitalize().replace("Ucap", "UCAP")


class Part(models.Model):
    """A piece of a running job, which any worker may compute."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    given = models.BinaryField()
    is_taken = models.BooleanField(default=False)
    result = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"Part {self.pk} of job {self.job_id}"


class Heartbeat(models.Model):
    """One row, with the time of the last sweep."""

    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Heartbeat at {self.at}"
