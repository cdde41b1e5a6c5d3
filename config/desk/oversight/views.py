from collections import Counter
from collections.abc import Iterator, Sequence

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from config.desk.oversight.exceptions import KINDS, Decision, exceptional_decisions
from config.desk.oversight.forms import ExceptionFilters
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest


def exception_list(request: PageRequest) -> HttpResponse:
    actor, filters = request.actor, ExceptionFilters(request.GET)
    found = exceptional_decisions(actor)
    everyone = sorted({each.entry.actor for each in found})
    if filters.has_changed():
        found = exceptional_decisions(actor, **filters.cleaned_data) if filters.is_valid() else []
    if wants_export(request):
        return export_response(request, "exceptional-decisions", _rows(found))
    filters.fields["person"].widget = forms.Select(
        choices=[("", "Anyone"), *zip(everyone, everyone, strict=True)]
    )
    counts = Counter((each.entry.actor, each.kind) for each in found)
    people = Counter(each.entry.actor for each in found).most_common()
    context = {
        "filters": filters,
        "kinds": KINDS,
        "people": [(name, [counts[name, kind] for kind in KINDS]) for name, _ in people],
        "page": Paginator(found, PAGE_ROWS).get_page(request.GET.get("page")),
    }
    return render(request, "config/exceptions.html", context)


def _rows(decisions: list[Decision]) -> Iterator[Sequence[object]]:
    yield [
        "Entry",
        "When",
        "Who",
        "Action",
        "Record",
        "Kind",
        "Check",
        "Section",
        "Passed",
        "Reason",
    ]
    for each in decisions:
        entry, passed = each.entry, "; ".join(other["label"] for other in each.passed or ())
        named = entry.id, entry.at, entry.actor, entry.action_label, entry.record_label
        yield [
            *named,
            each.kind_label,
            each.check.message,
            each.check.section,
            passed,
            entry.reason,
        ]
