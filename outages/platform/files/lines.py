"""What an SC's upload does with each record, for the table of its preview."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import models


class Action(models.TextChoices):
    FILE = "file", "New"
    UPDATE = "update", "Update"
    ASK = "ask", "Change request"
    NONE = "none", "No change"


@dataclass(frozen=True)
class Link:
    text: str
    url: str = ""


@dataclass(frozen=True, kw_only=True)
class Line:
    place: str
    """Its row, as a spreadsheet numbers it, and its file if there are several."""
    action: str
    subject: str
    """What it is about, in words that hold before the record exists."""
    record: Link | None
    changes: Sequence[str] = ()
    effect: str = ""
    cost_usd: Decimal | None = None
    """An estimate of what it adds to the charges, after the lines before it."""
    overlaps: Sequence[Link] = ()
    notes: Sequence[str] = ()
