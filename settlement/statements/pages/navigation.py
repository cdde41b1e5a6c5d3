"""The tabs of the settlement pages, and what every page of a run shows above them."""

from typing import Any

from outages.platform.accounts.actors import Actor
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import Section
from settlement.statements import selectors
from settlement.statements.models import Run


def section_tabs(request: PageRequest) -> list[Tab]:
    names = {"run-list": "Months", "forecast": "Forecast", "dispute-list": "Disputes"}
    names |= {"claim-list": "Acquired Resources", "yearly-report": "Yearly report"}
    return tabs_of(request, names | {"completebids-list": "Inputs"})


def _input_tabs(request: PageRequest) -> list[Tab]:
    names = {"completebids-list": "Complete bids", "certification-list": "Ancillary certifications"}
    names |= {"metereddemand-list": "Metered demand", "bidcost-list": "MSS bid costs"}
    return tabs_of(
        request, names | ({} if request.actor.is_sc else {"loadshare-list": "Load shares"})
    )


INPUTS = Section("Settlement inputs", "settlement", _input_tabs, ("Settlement", "run-list"))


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
