from django.db import models
from django.urls import reverse

from outages.platform.fields import validate_year
from outages.tariff.formats import EDITION_TITLES


class Standing(models.TextChoices):
    TARIFF = "tariff", "In the tariff"
    PUBLISHED = "published", "Published"
    ASSUMED = "assumed", "Assumed"


class MarketValue(models.Model):
    """A dated value. Admins add rows; those of values.toml are unsaved instances.

    Rows are never edited: a later row for the same date corrects an earlier one.
    """

    name = models.CharField(max_length=64)
    effective_date = models.DateField("in force from", validators=[validate_year])
    value = models.TextField(max_length=4000)
    standing = models.CharField(max_length=16, choices=Standing)
    source = models.CharField(max_length=300)

    def __str__(self) -> str:
        return f"{self.name} from {self.effective_date}"

    def get_absolute_url(self) -> str:
        return reverse("parameter-detail", args=[self.name])

    @property
    def text(self) -> str:
        """The value, as people are shown it."""
        return EDITION_TITLES[self.value] if self.name == "outage_edition" else self.value
