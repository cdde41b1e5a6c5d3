"""The tabs of a run, and what each of its pages shows above them."""

from typing import Any

from outages.platform.accounts.actors import Actor
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import tabs_of
from settlement.statements import selectors
from settlement.statements.models import Run


def notices(run: Run) -> dict[str, Any]:
    """For statements/newer.html."""
    is_watched = selectors.watched_runs().filter(pk=run.pk).exists()
    issued = selectors.issued_run(run.month)
    is_replaced = issued and issued.pk > run.pk
    return {
        "run": run,
        "newer": issued if is_replaced else selectors.superseded_by(run),
        "stale": run.freshness.reasons if is_watched and run.is_stale else [],
    }


def _has_missed(actor: Actor, run: Run) -> bool:
    return selectors.missed_offers_for(actor).filter(run=run).exists()


def run_context(request: PageRequest, run: Run) -> dict[str, Any]:
    names = {"run-detail": "Lines"}
    if backstop := list(selectors.backstop_lines_for(request.actor).filter(run=run)):
        names["run-backstop"] = "Backstop"
    if others := list(selectors.other_lines_for(request.actor).filter(run=run).order_by("pk")):
        names["run-other"] = "Other amounts"
    if run.revises_id:
        names["run-differences"] = "Differences"
    if _has_missed(request.actor, run):
        names["run-missed"] = "Missed offers"
    names |= {"run-compare": "What if", "run-operator": "Operator's amounts"}
    assumed = [value for value in run.values if value["standing"] == "assumed"]
    return {
        **notices(run),
        "tabs": tabs_of(request, names, run.pk),
        "assumed": assumed,
        "backstop": backstop,
        "others": others,
    }
