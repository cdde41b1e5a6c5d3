import hashlib
import json
import re
from datetime import UTC

from django.db import models
from django.urls import NoReverseMatch, reverse

from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.clock import time_text, times_in_words
from outages.platform.units import code_text

_BARELY_NAMED = ("user", "token", "savedfilter", "organisation", "resource")
"""The records whose label does not say what they are."""
_LOAD = re.compile(r"Load \d+ of [a-z_]+")


def _kinds_in_words(text: str) -> str:
    return re.sub(r"(?<= of )[a-z_]+\b", lambda found: code_text(f"of_{found[0]}")[3:], text)


class Entry(models.Model):
    """One action on one record. Triggers refuse to change or delete it.

    It copies names instead of pointing at rows, so it reads the same whatever happens to them.
    """

    id = models.BigIntegerField(primary_key=True)  # 1, 2, 3 ... with no gaps.
    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=64)
    role = models.CharField(max_length=16)
    via = models.CharField(max_length=16)
    action = models.CharField(max_length=40)
    record_type = models.CharField(max_length=40)
    record_id = models.BigIntegerField()
    record_label = models.TextField()
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    checks = models.JSONField(default=list)
    flagged = models.BooleanField(default=False)
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["record_type", "record_id"], name="entry_by_record")]

    def __str__(self) -> str:
        return f"Entry {self.pk}, {time_text(self.at)}"

    def get_absolute_url(self) -> str:
        return reverse("entry-detail", args=[self.pk])

    def compute_digest(self, previous_digest: str) -> str:
        """Stored trails depend on this exact content and order: never change it."""
        content = [
            previous_digest,
            self.id,
            self.at.astimezone(UTC).isoformat(timespec="microseconds"),
            [self.actor, self.role, self.via, self.action],
            [self.record_type, self.record_id, self.record_label],
            [self.before, self.after, self.reason, self.checks, self.flagged],
        ]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    @property
    def head(self) -> str:
        """It vouches for the whole trail up to this entry."""
        return f"{self.id}:{self.digest}"

    @property
    def action_label(self) -> str:
        return code_text(self.action)

    @property
    def record_text(self) -> str:
        """A label may have dates as ISO 8601 and, for a load or an upload, its kind as a code."""
        if self.record_type in _BARELY_NAMED:
            return f"{RECORD_TYPES[self.record_type]} {self.record_label}"
        is_coded = self.record_type in ("load", "upload")
        return _kinds_in_words(self.record_label) if is_coded else times_in_words(self.record_label)

    @property
    def reason_text(self) -> str:
        return _kinds_in_words(self.reason) if _LOAD.fullmatch(self.reason) else self.reason

    @property
    def record_url(self) -> str | None:
        try:
            return reverse(f"{self.record_type}-detail", args=[self.record_id])
        except NoReverseMatch:
            return None

    @property
    def changes(self) -> list[tuple[str, object, object]]:
        """(field, before, after) for each field that the action set or changed."""
        pairs = (
            (name, self.before.get(name), self.after.get(name))
            for name in sorted({*self.before, *self.after})
        )
        return [
            (name, before, after)
            for name, before, after in pairs
            if before != after and (before or after not in (None, ""))
        ]
