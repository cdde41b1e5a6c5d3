"""The charges of some months as one HTML page, which loads nothing and links to nothing."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from outages.overview.views import period_summary
from outages.platform.accounts.actors import Actor
from outages.tariff.days import Days
from settlement.charges import summary
from settlement.charges.breakdown import GROUPINGS, Breakdown
from settlement.statements.models import Run

_SHARES_SHOWN = 10
_STYLES = [
    f"web/{name}.css" for name in ("base", "layout", "components", "forms", "charts", "plots")
]
_SCRIPTS = ("chartkick/Chart.bundle.js", "web/plots.js")


def report_of(runs: Sequence[Run], assumptions: Sequence[str], *, now: datetime) -> str:
    """Each of `runs` stands for its month, even where that has a statement."""
    actor = Actor.system("command")
    breakdown, months = Breakdown(actor), [each.month for each in runs]
    breakdown.runs |= dict(zip(months, runs, strict=True))
    has_scs = len({row.sc for month in months for row in breakdown.lines(month)}) > 1
    groupings = [each for each in GROUPINGS if each != "sc" or has_scs]
    sections = [
        summary.month_summary(breakdown, month, _no_link, groupings=groupings)
        | {
            "shares": summary.with_outages(breakdown.shares(month)[:_SHARES_SHOWN]),
            "fleet": period_summary(actor, Days.around(month.first_date, "month"), now=now),
        }
        for month in reversed(months)
    ]
    context = {
        "title": " to ".join(dict.fromkeys([months[0].label, months[-1].label])),
        "now": now,
        "assumptions": dict.fromkeys([*assumptions, *(n for each in runs for n in each.notes)]),
        "trend": len(months) > 1 and summary.trend_chart(breakdown, months, _no_link),
        "sections": [(render_to_string("charges/report_month.html", each)) for each in sections],
        "styles": _inlined(_STYLES),
        "scripts": _inlined(_SCRIPTS),
    }
    return render_to_string("charges/report.html", context)


def _no_link(**changes: object) -> str:
    return ""


def _inlined(names: Iterable[str]) -> SafeString:
    texts = (Path(str(finders.find(name))).read_text(encoding="utf-8") for name in names)
    return mark_safe("\n".join(texts))
