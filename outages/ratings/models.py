from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.models import Organisation, OrganisationKind, validate_code
from outages.platform.fields import MegawattField, validate_year
from outages.tariff.months import Month
from outages.tariff.steps import Span


class Figure(models.Model):
    mw = MegawattField("MW")

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"{self._meta.model_name}-detail", args=[self.pk])


class MonthlyFigure(Figure):
    month_date = models.DateField("month", validators=[validate_year])

    class Meta:
        abstract = True

    @property
    def month(self) -> Month:
        return Month.of(self.month_date)

    @property
    def span(self) -> Span:
        return self.month.start_at, self.month.end_at, self.mw


class Nqc(MonthlyFigure):
    """Net Qualifying Capacity: the MW that a resource can deliver, and so may sell."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "month_date"], name="one_nqc")]

    def __str__(self) -> str:
        return f"NQC of {self.resource} for {self.month.label}"


class Efc(MonthlyFigure):
    """Effective Flexible Capacity as given. Without one, `flexible.compute_efc` applies."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "month_date"], name="one_efc")]

    def __str__(self) -> str:
        return f"EFC of {self.resource} for {self.month.label}"


class ImportAllocation(MonthlyFigure):
    """What one SC's external resources at a scheduling point may commit between them."""

    sc = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="+",
        verbose_name="SC",
        limit_choices_to={"kind": OrganisationKind.SC},
    )
    scheduling_point = models.CharField(max_length=64, validators=[validate_code])

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("scheduling_point"), "sc", "month_date", name="one_import_allocation"
            )
        ]

    def __str__(self) -> str:
        return f"Import allocation of {self.sc} at {self.scheduling_point} for {self.month.label}"


class RmrCommitment(Figure):
    """MW under a Reliability Must-Run contract. Both dates are included."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    start_date = models.DateField("first day", validators=[validate_year])
    end_date = models.DateField("last day", validators=[validate_year])

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "start_date"], name="one_rmr_per_start"),
            models.CheckConstraint(
                condition=Q(end_date__gte=F("start_date")),
                name="rmr_dates_in_order",
                violation_error_message="The last day cannot be before the first.",
            ),
        ]

    def __str__(self) -> str:
        return f"RMR commitment of {self.resource} from {self.start_date}"
