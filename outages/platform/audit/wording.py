"""An entry's fields and values in the words of the pages. The trail itself keeps codes."""

import re
from typing import Any

from django.db.models import Field, TextField

from outages.platform.audit.past import audited_models
from outages.platform.clock import times_in_words
from outages.platform.units import code_text

_ENDINGS = {"_at": "", "_mw": " (MW)", "_mwh": " (MWh)", "_usd": " ($)", "_pct": " (%)"}
_CODE = re.compile(r"[a-z]+(_[a-z0-9]+)+")
_CODED = ("nature_of_work", "earlier_natures")
_NAMES = ("code", "username", "mrid", "stated_mrid", "url", "email")

Worded = str | list["Worded"] | None


def field_label(name: str) -> str:
    if name == "content_sha256":
        return "Digest of its content"
    ending = next((each for each in _ENDINGS if name.endswith(each)), "")
    return code_text(name.removesuffix(ending)) + _ENDINGS.get(ending, "")


def worded(record_type: str, name: str, value: Any) -> Worded:
    """What someone typed stays as typed."""
    model = audited_models().get(record_type)
    fields = {each.name: each for each in model._meta.concrete_fields} if model else {}
    return _worded(name, fields.get(name), value)


def _worded(name: str, field: "Field[Any, Any] | None", value: Any) -> Worded:
    if value in (None, "", [], {}):
        return None
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return [_line(_worded(name, None, each)) for each in value]
    if isinstance(value, dict):
        if "label" in value:
            return str(value["label"])
        return [f"{field_label(k)}: {_line(_worded(k, None, v))}" for k, v in value.items()]
    text = str(value)
    if isinstance(field, TextField) or name in _NAMES:
        return text
    if field and (label := dict(field.flatchoices).get(value)):
        return str(label)
    if (name in _CODED and not text.isdigit()) or (
        _CODE.fullmatch(text) and not (field and field.is_relation)
    ):
        return code_text(text)
    if name == "rules":
        return text.replace("raaim-", "RAAIM rules of ").replace("scp", "Standard Capacity Product")
    return times_in_words(text)


def _line(value: Worded) -> str:
    return ", ".join(map(_line, value)) if isinstance(value, list) else value or "none"
