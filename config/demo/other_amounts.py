"""The demo's MSS, a what-if draft with a neutrality credit, and offers of reserves."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from config.demo.accounts import SCS
from config.demo.fleet import Fleet, load_rows
from config.demo.script import Script
from outages.platform.clock import DAY, HOUR
from outages.tariff.months import Month
from settlement import scp
from settlement.statements.issuing.runs import settle_now

_MSS = "LSE3"


def write_other_amounts(script: Script, fleet: Fleet, now: datetime) -> None:
    """The draft comes before its month's statement, which replaces it."""
    first, settled = Month.of(now) - 4, Month.of(now) - 2
    own = [fleet["VALLEY", suffix] for suffix in ("CT1", "CT2")]
    days, peaker = (first.first_date, (first + 24).last_date), fleet["NORTH", "CT1"]
    spinning = [(peaker.code, settled.first_date + 7 * DAY, hour) for hour in range(1, 25)]
    early_days = [
        (peaker.code, day, ending) for day in settled.dates[:5] for ending in range(1, 25)
    ]
    hour = ("resource_id", "trade_date", "hour_ending")
    tables: dict[str, list[Sequence[object]]] = {
        "mss": [
            ("lse", "start_date", "end_date", "load_following", "net_settlement"),
            (_MSS, *days, "yes", "yes"),
        ],
        "mss_resources": [
            ("resource_id", "start_date", "end_date", "lse"),
            *((each.code, *days, _MSS) for each in own),
        ],
        "metered_demand": [
            ("sc", "month", "demand_mwh"),
            *((sc, first + 1, 310_000 + 85_500 * at) for at, sc in enumerate(SCS)),
        ],
        "ancillary_certifications": [
            ("resource_id", "service", "start_date", "end_date", "mw"),
            (peaker.code, "spinning", spinning[0][1], days[1], 40),
        ],
        "bid_costs": [
            (*hour, "market", "bid_cost_usd", "market_revenue_usd"),
            *(
                (each.code, day, 19, market, 4200 + 150 * at, 3100 + 97 * day.day + 600 * later)
                for day in settled.dates[4:18:3]
                for at, each in enumerate(own)
                for later, market in enumerate(("DA", "RT"))
            ),
        ],
        "ancillary_bids": [
            (*hour, "market", "spinning_mw"),
            *((*each, "DA", 0 if each[2] in (18, 19) else 40) for each in spinning),
        ],
        "ruc_bids": [
            (*hour, "offered_mw"),
            *((*each, peaker.pmax_mw) for each in (*early_days, *spinning[:-1])),
        ],
        "schedules": [(*hour, "energy_mw"), *((*each, 0) for each in spinning)],
    }
    by_then = ("mss", "mss_resources", "metered_demand", "ancillary_certifications")
    early = {kind: tables.pop(kind) for kind in by_then}
    script.run(load_rows, at=(first + 1).end_at + HOUR, actor=script.actors["admin"], tables=early)
    script.run(
        load_rows, at=settled.end_at + 32 * HOUR, actor=script.actors["admin"], tables=tables
    )
    script.run(
        settle_now,
        at=(first + 1).end_at + 3 * DAY,
        actor=script.actors["settlement"],
        month=first + 1,
        rules=scp.NAME,
        standard_pct=Decimal(98),
    )
