from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.discussion.models import StoredFile
from outages.fleet.models import Resource
from outages.platform.accounts.models import Organisation
from outages.platform.fields import DollarField
from outages.platform.units import MAX_USD
from outages.requests.models import Request
from settlement.statements.models import BackstopLine, Line, OtherLine, Run

MAX_CLAIM_USD = Decimal(MAX_USD)
AnyLine = Line | BackstopLine | OtherLine


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


class Dispute(Request):
    """Of one line of any kind. It copies that line's run, SC and resource, if it has one."""

    line = models.ForeignKey(Line, models.PROTECT, null=True, blank=True, related_name="disputes")
    backstop_line = models.ForeignKey(
        BackstopLine, models.PROTECT, null=True, blank=True, related_name="disputes"
    )
    other_line = models.ForeignKey(
        OtherLine, models.PROTECT, null=True, blank=True, related_name="disputes"
    )
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    sc = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, blank=True, related_name="+")
    status = models.CharField(max_length=16, choices=Status)
    grounds = models.TextField()
    claimed_usd = DollarField(null=True, blank=True, help_text="What the line should come to.")
    recalculation = models.ForeignKey(
        Run,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Started on acceptance.",
    )
    settled_by = models.ForeignKey(
        Run,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The next statement.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=[name], condition=Q(status="submitted"), name=f"one_open_dispute_per_{name}"
            )
            for name in ("line", "backstop_line", "other_line")
        ]

    def __str__(self) -> str:
        return f"Dispute {self.pk} of {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("dispute-detail", args=[self.pk])

    @property
    def subject(self) -> AnyLine:
        line = self.line or self.backstop_line or self.other_line
        assert line
        return line


class Evidence(StoredFile):
    """A file on a dispute, from its SC or from settlement staff."""

    dispute = models.ForeignKey(Dispute, models.PROTECT, related_name="attachments")

    def get_absolute_url(self) -> str:
        return reverse("dispute-attachment-download", args=[self.pk])
