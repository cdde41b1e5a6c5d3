from django.db import models
from django.db.models import Q
from django.urls import reverse

from outages.fleet.models import Exemption, Resource
from outages.platform.fields import validate_year
from outages.requests.models import Request


class Claim(models.Model):
    """A resource has one for good, because an exemption that ends cannot be regained."""

    resource = models.OneToOneField(Resource, models.PROTECT, related_name="+")
    contract_end_date = models.DateField("contract's last day", validators=[validate_year])
    ended_at = models.DateTimeField(null=True, blank=True)
    end_reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"The Acquired Resource exemption of {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("claim-detail", args=[self.pk])


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    INCOMPLETE = "incomplete"
    APPROVED = "approved"
    DENIED = "denied"
    CANCELLED = "cancelled"


WAITING = (Status.SUBMITTED, Status.INCOMPLETE)


class Affidavit(Request):
    """The request for one compliance year. Each after the first confirms the first."""

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="affidavits")
    year = models.PositiveSmallIntegerField()
    is_renewal = models.BooleanField()
    status = models.CharField(max_length=16, choices=Status)
    statement = models.TextField()
    first_date = models.DateField(
        null=True, blank=True, help_text="The first day of the year left to the SC that swore it."
    )
    answer_due_at = models.DateTimeField(null=True, blank=True, help_text="While it is incomplete.")
    exemption = models.ForeignKey(
        Exemption, models.SET_NULL, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ["year"]
        constraints = [
            models.UniqueConstraint(fields=["claim", "year"], name="one_affidavit_a_year"),
            models.UniqueConstraint(
                fields=["claim"],
                condition=Q(status__in=["submitted", "incomplete"]),
                name="one_affidavit_waits",
            ),
        ]

    def __str__(self) -> str:
        noun = "renewal" if self.is_renewal else "affidavit"
        return f"The {self.year} {noun} for {self.claim.resource}"

    def get_absolute_url(self) -> str:
        return self.claim.get_absolute_url()
