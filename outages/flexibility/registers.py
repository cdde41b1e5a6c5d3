from datetime import datetime

from outages.flexibility.asking import open_year
from outages.flexibility.models import VariableResource, submissions_close_at
from outages.plans.selectors import parties_for
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import SECOND, date_text, market_date
from outages.platform.errors import RuleBroken
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import Register, Section, declare

KEEPERS = (Role.COORDINATOR, Role.ADMIN)


def need_tabs(request: PageRequest) -> list[Tab]:
    names = {"flexible-need": "By month", "variableresource-list": "Wind and solar"}
    return tabs_of(request, names | {"flexible-totals": "Their totals"})


def _admit_sc(actor: Actor, row: VariableResource, now: datetime) -> None:
    """After the deadline a change could only move its share onto the others."""
    if not parties_for(actor).filter(pk=row.lse_id).exists():
        raise RuleBroken.because("other_sc", f"You do not represent {row.lse}.", field="lse")
    if row.year != (due := open_year(now)):
        last_day = date_text(market_date(submissions_close_at(due) - SECOND))
        message = f"The submission that is open is that of {due}, due by {last_day}."
        message += " Only a coordinator can change an earlier one." * (row.year < due)
        raise RuleBroken.because("submission_closed", message, field="year", rule="40.10.1.2(a)")


declare(
    Register(
        kind="wind_and_solar",
        model=VariableResource,
        section=Section("Flexible need", "plans", need_tabs, ("Plans", "showing-list")),
        title="Wind and solar submissions",
        lead="Each LSE's wind and solar, with its forecast behind the meter, due by 15 January. "
        "Only its own SC and CAISO's staff see the rows.",
        key=("lse", "year", "name"),
        values=(
            *("technology", "status", "installed_mw", "contracted_mw"),
            *("online_date", "end_date", "area", "balanced_by"),
        ),
        sc_path="lse__representation__sc",
        keepers=KEEPERS,
        admit_sc=_admit_sc,
        usual_year=open_year,
    )
)
