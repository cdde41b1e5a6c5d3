from datetime import date, datetime

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from outages.fleet.models import Resource
from outages.plans.models import Showing
from outages.platform.accounts.models import Organisation, OrganisationKind, User
from outages.platform.clock import date_text, wall_clock
from outages.platform.fields import DollarField, MegawattField, validate_year
from outages.registers.models import Row, organisation_field, percent_field, require, year_field
from outages.requests.models import Request
from outages.tariff.months import Month

MAX_PRICE_USD = 10_000


class Terms(Row):
    """What ranks a resource as a candidate in one year."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    year = year_field()

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["resource", "year"], name="one_%(class)s")]

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} of {self.resource} for {self.year}"


class ApprovedPrice(Terms):
    price_usd = DollarField("price ($/kW-year)")

    class Meta(Terms.Meta):
        verbose_name = "Approved price"

    def clean(self) -> None:
        price_usd = self.price_usd
        holds = 0 <= price_usd <= MAX_PRICE_USD and price_usd == round(price_usd, 2)
        require(holds, "price_usd", f"Give dollars and cents, from 0 to {MAX_PRICE_USD:,}.")


class Effectiveness(Terms):
    effectiveness_pct = percent_field("effectiveness")

    class Meta(Terms.Meta):
        verbose_name = "Effectiveness"


class NonRaCommitment(Row):
    class Method(models.TextChoices):
        RUC = "ruc", "RUC"
        EXCEPTIONAL_DISPATCH = "exceptional_dispatch"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    trade_date = models.DateField(validators=[validate_year])
    method = models.CharField(max_length=32, choices=Method)
    mw = MegawattField("most MW")
    reason = models.CharField(max_length=500)
    ra_not_used = models.CharField(
        "why RA was not used first", max_length=500, blank=True, help_text="Blank if all of it was."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "trade_date", "method"], name="one_a_day")
        ]

    def __str__(self) -> str:
        return f"Commitment of {self.resource} on {date_text(self.trade_date)}"


class Dated(models.Model):
    """Both dates are included."""

    start_date = models.DateField("first day", validators=[validate_year])
    end_date = models.DateField("last day", validators=[validate_year])

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=Q(end_date__gte=F("start_date")), name="%(class)s_dates_in_order"
            )
        ]

    @property
    def span(self) -> tuple[datetime, datetime]:
        return wall_clock(self.start_date), wall_clock(self.end_date, 24)

    @property
    def months(self) -> list[Month]:
        return Month.of(self.start_date).through(Month.of(self.end_date))

    @property
    def days(self) -> int:
        return (self.end_date - self.start_date).days + 1

    def within(self, month: Month) -> tuple[date, date]:
        return max(self.start_date, month.first_date), min(self.end_date, month.last_date)


class Kind(models.TextChoices):
    """The first four follow a deficiency. All but the last are the paper's Type 1."""

    SYSTEM = "system", "System deficiency"
    LOCAL = "local", "Local deficiency"
    FLEXIBLE = "flexible", "Flexible deficiency"
    REPLACEMENT = "replacement", "Outage replacement"
    EFFECTIVENESS = "effectiveness", "Local effectiveness"
    EVENT = "significant_event", "Significant Event"


TURNS: tuple[tuple[str, ...], ...] = (
    (Kind.LOCAL, Kind.EFFECTIVENESS),
    (Kind.FLEXIBLE,),
    (Kind.REPLACEMENT,),
    (Kind.SYSTEM,),
)
"""The order in which needs are filled. An event gives no credit, so it has no place in it."""


class CaseStatus(models.TextChoices):
    OPEN = "open"
    PROCURED = "procured"
    CLOSED = "closed"
    SUPERSEDED = "superseded"


class Case(Dated):
    """A need for some MW over one term. The extension of a Significant Event is another."""

    kind = models.CharField(max_length=24, choices=Kind)
    status = models.CharField(max_length=16, choices=CaseStatus)
    need_mw = MegawattField()
    tac_areas = models.JSONField(default=list, blank=True)
    local_area = models.CharField(max_length=64, blank=True)
    description = models.TextField(help_text="The public reports carry it.")
    showing = models.ForeignKey(Showing, models.PROTECT, null=True, blank=True, related_name="+")
    expected_end_date = models.DateField(null=True, blank=True, validators=[validate_year])
    extends = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="extension"
    )
    seed = models.CharField(max_length=32, help_text="Drawn at opening. It breaks every tie.")
    opened_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Case {self.pk} ({self.get_kind_display()})"

    def get_absolute_url(self) -> str:
        return reverse("case-detail", args=[self.pk])

    @property
    def is_local(self) -> bool:
        return self.kind == Kind.LOCAL or bool(self.local_area)

    @property
    def product(self) -> str:
        return "flexible" if self.kind == Kind.FLEXIBLE else "local" if self.is_local else "system"

    @property
    def turn(self) -> int:
        return next((turn for turn, kinds in enumerate(TURNS) if self.kind in kinds), 0)

    def open_before(self) -> "models.QuerySet[Case]":
        """The open cases on its days whose needs are filled first."""
        return open_during(self.start_date, self.end_date, before_turn=self.turn)


def open_during(
    first_date: date, last_date: date, *, before_turn: int = len(TURNS)
) -> "models.QuerySet[Case]":
    return Case.objects.filter(
        status=CaseStatus.OPEN,
        kind__in=[kind for kinds in TURNS[:before_turn] for kind in kinds],
        start_date__lte=last_date,
        end_date__gte=first_date,
    )


class Payer(models.Model):
    """An LSE that bears a case's cost, with its deficiency or its forecast peak."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="payers")
    lse = organisation_field(OrganisationKind.LSE)
    mw = MegawattField()

    def __str__(self) -> str:
        return f"{self.lse} in case {self.case_id}"


class Status(models.TextChoices):
    OFFERED = "offered"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class Designation(Request, Dated):
    case = models.ForeignKey(Case, models.PROTECT, related_name="designations")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    status = models.CharField(max_length=16, choices=Status)
    mw = MegawattField()
    approved_price_usd = DollarField(null=True, blank=True, help_text="Its own, for a kW-year.")
    answer_due_at = models.DateTimeField()

    class Meta(Dated.Meta):
        pass

    def __str__(self) -> str:
        return f"Designation {self.pk} of {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("designation-detail", args=[self.pk])

    @property
    def sc(self) -> Organisation:
        """That of its first day, which answers the offer."""
        return self.resource.on(self.start_date).sc


class ReportKind(models.TextChoices):
    NOTICE = "notice", "Market notice"
    DESIGNATION = "designation", "Designation report"
    NON_RA = "non_ra", "Non-RA commitments"


class Report(models.Model):
    """It exists from when it falls due. Publishing fixes its content, and shows it to all."""

    kind = models.CharField(max_length=16, choices=ReportKind)
    designation = models.ForeignKey(
        Designation, models.PROTECT, null=True, blank=True, related_name="reports"
    )
    month_date = models.DateField(null=True, blank=True, unique=True)
    due_date = models.DateField()
    published_at = models.DateTimeField(null=True, blank=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    content = models.JSONField(default=dict, blank=True)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("report-detail", args=[self.pk])

    @property
    def title(self) -> str:
        subject = Month.of(self.month_date).label if self.month_date else self.designation
        return f"{self.get_kind_display()}: {subject}"

    @property
    def status(self) -> str:
        return "published" if self.published_at else "due"
