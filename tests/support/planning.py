"""September 2024: plans are due on 18 July, and corrections run through 21 August."""

from datetime import date
from decimal import Decimal

from outages.plans.files import rows_from
from outages.plans.models import Deficiency
from outages.plans.periods import Period
from outages.plans.selectors import party_named
from outages.plans.services.filing import file_plan
from outages.plans.services.review import evaluate_showing
from outages.plans.validation import Filing
from settlement.backstop.services import cases, designations
from tests.support.cast import pt

IN_TIME, BEGUN, CLOSED = "2024-07-18 23:59:59", "2024-07-19", "2024-08-22"


def represent(cast):
    """OWN files for LSE1, and RIVAL for LSE2. A and C are in Fresno, in the TAC area PGE."""
    cast.load("lse_scs", "lse,sc\nLSE1,OWN\nLSE2,RIVAL")
    cast.load("local_areas", "local_area,year,tac_area\nFresno,2010,PGE")


def row(resource_id, system=0, local=0, flexible=0, category=None, lse=None, days=(None, None)):
    first, last = (day and date.fromisoformat(day) for day in days)
    return {
        "resource_id": resource_id,
        "lse": lse,
        "start_date": first,
        "end_date": last,
        "system_mw": Decimal(system),
        "local_mw": Decimal(local),
        "flexible_mw": Decimal(flexible),
        "flexible_category": category,
    }


def file(cast, *rows, lse=None, period="2024-09", now=IN_TIME, by=None, good_cause=""):
    """An RA plan if `lse` is given, and otherwise a supply plan."""
    actor = by or (cast.outsider if lse == "LSE2" else cast.owner)
    party, period = party_named(actor, lse), Period.parse(period)
    rows = rows_from(rows, party, period)
    filing = Filing(party=party, period=period, rows=rows, good_cause=good_cause)
    return file_plan(actor=actor, now=pt(now), filing=filing)


def buy(cast, lse, *rows, period="2024-09", now=IN_TIME):
    """An LSE's RA plan, with supply on file that agrees with it."""
    span = Period.parse(period)
    lines = [
        f"{e['resource_id']},{e['start_date'] or span.first_date},"
        f"{e['end_date'] or span.last_date},"
        f"{e['system_mw']},{e['local_mw']},{e['flexible_mw']},{e['flexible_category'] or ''},{lse}"
        for e in rows
    ]
    header = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category,lse"
    cast.load("supply_plans", "\n".join([header, *lines]))
    return file(cast, *rows, lse=lse, period=period, now=now)


def share(cast, lse, local_mw, peak_mw=1000, month="2024-09", area="PGE", actual=""):
    header = "lse,tac_area,month,peak_demand_mw,local_mw,actual_peak_mw"
    cast.load("area_requirements", f"{header}\n{lse},{area},{month},{peak_mw},{local_mw},{actual}")


def evaluate(cast, now=BEGUN, period="2024-09"):
    evaluate_showing(actor=cast.coordinator, now=pt(now), period=Period.parse(period))
    return found()


def found():
    rows = Deficiency.objects.order_by("pk")
    return [(each.lse.code, each.kind, each.mw, each.status) for each in rows]


def offer(cast, case, code, now=CLOSED, **details):
    return designations.offer_designation(
        actor=cast.coordinator, now=pt(now), case=case, resource=cast.resource(code), **details
    )


def answer(cast, offered, now=CLOSED, service=designations.accept_designation):
    actor = cast.owner if offered.resource.sc.code == "OWN" else cast.outsider
    return service(actor=actor, now=pt(now), designation=offered)


def designate(cast, case, code, now=CLOSED, **details):
    return answer(cast, offer(cast, case, code, now, **{"reason": "Why.", **details}), now)


def event(cast, mw=50, start="2024-09-01", now=CLOSED, **details):
    usual = {
        "kind": "significant_event",
        "tac_areas": ["pge"],
        "description": "A line fell.",
        "expected_end_date": date(2025, 1, 20),
    }
    return cases.open_case(
        actor=cast.coordinator,
        now=pt(now),
        need_mw=Decimal(mw),
        start_date=date.fromisoformat(start),
        **usual | details,
    )
