from django.db import models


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

    @property
    def is_pending(self) -> bool:
        return self.status in (JobStatus.QUEUED, JobStatus.RUNNING)
