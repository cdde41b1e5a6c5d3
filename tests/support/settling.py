"""Short ways to give the cast hourly data, exemptions and statements."""

from datetime import date
from decimal import Decimal

from outages.fleet.services import grant_exemption
from outages.tariff.months import Month
from settlement.statements.explaining.export import line_rows
from settlement.statements.issuing.publishing import issue_run
from settlement.statements.issuing.runs import settle_now
from tests.support.cast import NOW, pt

EVENING, ALL_DAY = range(17, 22), range(1, 25)
BID_COLUMNS = "market,self_schedule_mw,offered_mw"
ISSUED = "2024-09-03 10:00"


def hourly(cast, kind, columns, values, *, on="A", days=("2024-07-08",), hours=EVENING):
    """Load the same `values` for each hour of each day."""
    rows = [f"{on},{day},{hour},{values}" for day in days for hour in hours]
    return cast.load(kind, "\n".join([f"resource_id,trade_date,hour_ending,{columns}", *rows]))


def bid(cast, market, offered, scheduled=0, **when):
    return hourly(cast, "bids", BID_COLUMNS, f"{market},{scheduled},{offered}", **when)


def sell(cast, code, generic=0, flexible=0, category=1, month="2024-07"):
    header = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category,lse"
    month = Month.parse(month)
    period, kind = f"{month.first_date},{month.last_date}", category if flexible else ""
    cast.load("supply_plans", f"{header}\n{code},{period},{generic},0,{flexible},{kind},LSE1")


def register(cast, code, technology="gas", pmax_mw=100, sc="OWN", **more):
    row = {"resource_id": code, "name": code, "sc": sc, "technology": technology}
    row |= {"pmax_mw": pmax_mw, **more}
    cast.load("resources", ",".join(row) + "\n" + ",".join(map(str, row.values())))


def exempt(cast, code, ground, mw=None, first="2010-01-01", last="2024-12-31"):
    return grant_exemption(
        actor=cast.admin,
        now=NOW,
        resource=cast.resource(code),
        ground=ground,
        start_date=date.fromisoformat(first),
        end_date=date.fromisoformat(last),
        mw=mw and Decimal(mw),
    )


def settle(cast, month="2024-07", **terms):
    return settle_now(
        actor=cast.settlement, now=pt("2026-01-01"), month=Month.parse(month), **terms
    )


def figures(run, code):
    """Product -> (obligation, availability, charge, payment), as the contract writes them."""
    return {row[3]: row[4:] for row in line_rows(run.lines.filter(resource__code=code))}


def charge(cast, code="A", month="2024-07", **terms):
    lines = figures(settle(cast, month, **terms), code).values()
    return sum(Decimal(line[2]) for line in lines)


def measured(cast, code="A", month="2024-07", **terms):
    """Product -> (obligation, availability)."""
    return {name: row[:2] for name, row in figures(settle(cast, month, **terms), code).items()}


def issue(cast, run, now=ISSUED):
    return issue_run(actor=cast.settlement, now=pt(now), run=run)


def statement(cast, month="2024-07", now=ISSUED):
    return issue(cast, cast.settle(month, now=now), now)
