from datetime import datetime

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import ASCIIUsernameValidator
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

validate_code = RegexValidator(
    r"^[A-Za-z0-9]([A-Za-z0-9 _.&#()+-]*[A-Za-z0-9_.)+-])?\Z",
    "An ID starts with a letter or digit and may also hold spaces and _ . & # ( ) + -.",
)


class Role(models.TextChoices):
    SC = "sc", "Scheduling coordinator"
    COORDINATOR = "coordinator", "Outage coordinator"
    SETTLEMENT = "settlement", "Settlement staff"
    AUDITOR = "auditor", "Auditor"
    ADMIN = "admin", "Admin"
    REGULATOR = "regulator", "Regulator"


class OrganisationKind(models.TextChoices):
    SC = "sc", "Scheduling coordinator"
    LSE = "lse", "Load serving entity"
    REGULATOR = "lra", "Regulator"


EMPLOYERS = {Role.SC.value: OrganisationKind.SC, Role.REGULATOR.value: OrganisationKind.REGULATOR}
"""The roles that work for an organisation, each with its kind."""


class Organisation(models.Model):
    kind = models.CharField(max_length=8, choices=OrganisationKind)
    code = models.CharField("ID", max_length=32, validators=[validate_code])
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["code", "kind"]
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                "kind",
                name="organisation_code_unique",
                violation_error_message="An organisation of this kind already has that ID.",
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("organisation-detail", args=[self.pk])


class User(AbstractBaseUser):
    username = models.CharField(max_length=64, unique=True, validators=[ASCIIUsernameValidator()])
    email = models.EmailField("e-mail", blank=True)
    role = models.CharField(max_length=16, choices=Role)
    organisation = models.ForeignKey(
        Organisation,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="users",
        verbose_name="SC or regulator",
        limit_choices_to={"kind__in": list(EMPLOYERS.values())},
    )
    is_active = models.BooleanField("active", default=True)
    wants_mail = models.BooleanField("notices by e-mail", default=True)
    requires_totp = models.BooleanField("must use two-step sign-in", default=False)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_unique_in_any_case",
                violation_error_message="That user name is taken.",
            ),
            models.CheckConstraint(
                condition=Q(role__in=list(EMPLOYERS), organisation__isnull=False)
                | (~Q(role__in=list(EMPLOYERS)) & Q(organisation__isnull=True)),
                name="only_outsiders_have_an_organisation",
                violation_error_message="An SC user needs an SC, a regulator's user its "
                "regulator, and other roles must have none.",
            ),
        ]

    def get_absolute_url(self) -> str:
        return reverse("user-detail", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        kind = EMPLOYERS.get(self.role)
        if kind and self.organisation and self.organisation.kind != kind:
            message = f"This role needs a {kind.label.lower()}, and {self.organisation} is not one."
            raise ValidationError({"organisation": message})

    @property
    def status(self) -> str:
        return "active" if self.is_active else "inactive"


class RecoveryCode(models.Model):
    """One that is not yet used."""

    user = models.ForeignKey(User, models.PROTECT, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"A recovery code of {self.user}"


class Scope(models.TextChoices):
    WRITE = "write", "Read and write"
    READ = "read", "Read only"
    CALENDAR = "calendar", "Read the calendar"
    METRICS = "metrics", "Read the metrics"


class Token(models.Model):
    """An API token. Only its SHA-256 digest is kept: the key is shown once."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    scope = models.CharField(max_length=16, choices=Scope, default=Scope.WRITE)
    expires_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.user})"

    def status_at(self, now: datetime) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= now else "active"
