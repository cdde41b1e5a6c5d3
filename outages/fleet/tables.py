from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

import django_tables2 as tables
from django.utils.text import capfirst

from outages.fleet.models import TRAITS, Resource, Technology
from outages.platform.units import number_text
from outages.platform.web.tables import NumberColumn, Table


class ResourceTable(Table):
    """Of rows from `selectors.as_shown`."""

    code = tables.Column("Resource ID", linkify=True)
    name = tables.Column()
    sc = tables.Column("SC", accessor="shown_sc")
    technology = tables.Column("Technology", accessor="shown_technology")
    local_area = tables.Column("Local area", accessor="shown_local_area")
    pmax_mw = NumberColumn("PMax (MW)", places=2, accessor="shown_pmax_mw")

    def render_technology(self, value: str) -> str:
        return str(Technology(value).label)


def version_rows(versions: Sequence[Resource]) -> list[tuple[Resource, list[tuple[str, str, str]]]]:
    """Latest first, each with the label, old value and new value of what it changed."""
    later = [(new, _changes(old, new)) for old, new in pairwise(versions)]
    return [*reversed(later), *((first, []) for first in versions[:1])]


def _changes(old: Resource, new: Resource) -> list[tuple[str, str, str]]:
    labels = {each.name: str(capfirst(each.verbose_name)) for each in Resource._meta.fields}
    changed = (name for name in TRAITS if getattr(old, name) != getattr(new, name))
    return [(labels[name], _text(old, name), _text(new, name)) for name in changed]


def _text(version: Resource, name: str) -> str:
    value = version.get_technology_display() if name == "technology" else getattr(version, name)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return number_text(value)
    return "none" if value in (None, "") else str(value)
