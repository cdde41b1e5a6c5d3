"""Template filters and tags that every page has."""

import re
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django import template
from django.db.models import Model
from django.template.loader_tags import BLOCK_CONTEXT_KEY
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from lucide.templatetags.lucide import lucide

from outages.platform import clock, units
from outages.platform.audit import wording
from outages.platform.audit.selectors import history_of
from outages.platform.audit.trail import plain
from outages.platform.checks import Check

register = template.Library()
register.filter("when", clock.time_text)
register.filter("at", clock.clock_text)
register.filter("until", clock.period_text)
register.filter("day", clock.date_text)
register.filter("mw", units.mw_text)
register.filter("usd", units.usd_text)
register.filter("number", units.number_text)
register.filter("plain", plain)
register.filter("field_label", wording.field_label)
register.filter("words", units.code_text)
register.filter("in_words", clock.times_in_words)

HISTORY_SHOWN = 30
_OUTCOMES = ("failed", "needs_a_reason", "flagged", "note")
TONES = {
    "good": "approved done given cleared active passed issued accepted cured procured published "
    "stored delivered agrees met mapped",
    "bad": "denied declined revoked failed out overdue referred rejected uncured refused missed",
    "warn": "flagged assumed lapsed reported late on_hold due open stale incomplete proposal "
    "differs needs_a_reason suspended",
    "info": "submitted in_study queued running forecast note offered checking storing previewed "
    "pending",
}


@register.simple_tag
def badge(word: str, label: str = "") -> SafeString:
    """A status in words, with its colour."""
    tone = next((tone for tone, words in TONES.items() if word in words.split()), "plain")
    label = label or word.replace("_", " ").capitalize()
    return format_html('<span class="badge {}">{}</span>', tone, label)


@register.filter
def status_at(record: Any, now: datetime) -> str:
    """Of a record whose status the clock moves."""
    return str(record.status_at(now))


@register.simple_tag
@cache
def icon(name: str) -> str:
    """One of Lucide's. It only adorns: the words beside it, or a label, say what it means."""
    return str(lucide(name, size=16, aria_hidden="true", **{"class": "icon"}))


@register.filter
def cite(section: str) -> str:
    """Only a section of the tariff takes the sign, and not a text such as "2020 proposal"."""
    return f"§{section}" if re.match(r"\d{1,2}\b", str(section)) else section


@register.filter
def change(amount_usd: Decimal) -> str:
    return "+" * (amount_usd > 0) + units.usd_text(amount_usd)


@register.filter
def duration(minutes: int) -> str:
    whole, unit = (minutes, "minute") if minutes % 60 else (minutes // 60, "hour")
    return units.count_text(whole, unit)


@register.filter
def end(instant: datetime) -> str:
    return "Not known" if instant == clock.OPEN_END else clock.time_text(instant)


def _outcome(check: Check) -> str:
    if check.passed or check.needs_reason:
        return "passed" if check.passed else "needs_a_reason"
    return "failed" if check.blocks else "flagged" if check.flags else "note"


@register.filter
def needs_reason(checks: Iterable[Check]) -> bool:
    return any(each.needs_reason for each in checks or ())


@register.inclusion_tag("web/checklist.html")
def checklist(checks: Iterable[Check | dict[str, Any]], only: str = "") -> dict[str, Any]:
    """Takes live checks, or those stored in an audit entry. The gravest come first.

    `only` is "unmet" or "passed", for a page that puts something between the two.
    """
    stated = (asdict(check) if isinstance(check, Check) else check for check in checks)
    rows = [{**row, "outcome": _outcome(Check(**row))} for row in stated]
    unmet = [row for outcome in _OUTCOMES for row in rows if row["outcome"] == outcome]
    return {
        "checks": rows,
        "unmet": unmet if only != "passed" else [],
        "passed": [row for row in rows if row["passed"] and only != "unmet"],
    }


@register.inclusion_tag("audit/history.html", takes_context=True, name="history")
def history_card(
    context: template.Context, record: Model, origin: Model | None = None
) -> dict[str, Any]:
    actor, shown = getattr(context.get("request"), "actor", None), history(record, origin)
    is_offered = actor and actor.oversees and shown["entries"]
    return shown | {"key": is_offered and (record._meta.model_name, record.pk)}


def history(record: Model, origin: Model | None = None) -> dict[str, Any]:
    """A record's audit entries, then those of the load that it came from."""
    entries = [*history_of(record)[: HISTORY_SHOWN + 1], *(history_of(origin) if origin else [])]
    return {"entries": entries[:HISTORY_SHOWN], "more": len(entries) > HISTORY_SHOWN}


@register.simple_tag(takes_context=True)
def repeat_block(context: template.Context, name: str) -> SafeString:
    """Draw a block in a second place, which Django's own tag does not allow."""
    block: template.Node = context.render_context[BLOCK_CONTEXT_KEY].get_block(name)
    return mark_safe(block.render(context))  # Already escaped, as any rendered block is.


@register.simple_tag
def audited(record_type: str, name: str, value: object) -> object:
    return audit_value(wording.worded(record_type, name, value))


@register.filter
def audit_value(value: object) -> object:
    if value in (None, "", [], {}):
        return "\N{EM DASH}"
    if isinstance(value, dict):
        value = [f"{name}: {each}" for name, each in value.items()]
    if isinstance(value, list):
        return format_html_join("", "<div>{}</div>", ([each] for each in value))
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else value
