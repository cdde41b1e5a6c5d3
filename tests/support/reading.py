"""Reads files as a load would, with no database."""

import pytest

from outages.platform.errors import RuleBroken
from outages.platform.files import limits, loading
from outages.platform.files.bundles import Given
from outages.platform.files.findings import FILE, ROW, Findings


def parsed(kind, content, **options):
    loader = loading.loaders()[kind] if isinstance(kind, str) else kind
    given = [Given.in_memory("a", content if isinstance(content, bytes) else content.encode())]
    found = loading.read_files(
        given, loader, findings=Findings([]), within=limits.COMMAND, **options
    )
    found.findings.refuse_if_any()
    return found


def rows(kind, content, *columns):
    found = parsed(kind, content).rows
    return found.select(columns).rows() if columns else found.drop(FILE, ROW).to_dicts()


def faults(kind, content, **options):
    with pytest.raises(RuleBroken) as refusal:
        parsed(kind, content, **options)
    return [each.message for each in refusal.value.problems[:-1]] or [str(refusal.value)]
