"""The demo's market for cover: the board, pre-qualified pairs, and a request between two SCs."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from config.demo.accounts import sc_username
from config.demo.fleet import Fleet, load_rows
from config.demo.script import Script
from outages.platform.clock import DAY, HOUR, MINUTE, market_date, wall_clock
from outages.requests.models import Outage, Status
from substitution.models import Market
from substitution.offers.models import Offer
from substitution.offers.services import post_offer
from substitution.prequalification import services as prequalifications
from substitution.rules.cover_rules import Cover, Taken
from substitution.services import file_substitution

# SC, unit, MW and dollars per MW-day.
OFFERS = (
    ("DESERT", "RSV1", 200, 95),
    ("VALLEY", "RSV1", 180, 140),
    ("VALLEY", "RSV2", 60, 120),
    ("NORTH", "LOC2", 20, 110),
)


def write_market(script: Script, fleet: Fleet, now: datetime) -> None:
    today = market_date(now)
    for sc, suffix, mw, price_usd in OFFERS:
        script.run(
            post_offer,
            at=now - 3 * HOUR,
            actor=script.actors[sc_username(sc)],
            resource=script.resources[fleet[sc, suffix].code],
            start_at=wall_clock(today + DAY),
            end_at=wall_clock(today + 30 * DAY),
            mw=Decimal(mw),
            price_usd=Decimal(price_usd),
        )
    script.run(
        _prequalify, at=now - 25 * DAY, script=script, fleet=fleet, sc="NORTH", year=today.year
    )
    script.run(_prequalify, at=now, script=script, fleet=fleet, sc="COAST", year=today.year + 1)
    study = {"shift_factors": _shift_factors(fleet, today.year)}
    script.run(load_rows, at=now - 20 * DAY, actor=script.actors["coordinator"], tables=study)
    script.run(
        _ask_north,
        at=now - 5 * MINUTE,
        script=script,
        fleet=fleet,
        start_at=wall_clock(today + DAY),
    )


def _shift_factors(fleet: Fleet, year: int) -> list[Sequence[object]]:
    """Desert's local battery relieves one line nearly as its peaker does, and one better."""
    factors = {"LOC1": ("0.31", "0.12"), "LOC2": ("0.30", "0.18")}
    lines = ("Mesa-Yucca 230 kV, with line 2 out", "Agave 230/115 kV bank, with bank 2 out")
    return [
        ("resource_id", "year", "constraint", "shift_factor"),
        *(
            (fleet["DESERT", suffix].code, year, *each)
            for suffix, own in factors.items()
            for each in zip(lines, own, strict=True)
        ),
    ]


def _prequalify(*, script: Script, fleet: Fleet, sc: str, year: int, now: datetime) -> None:
    """North's is approved, and the other waits."""
    request = prequalifications.request_prequalification(
        actor=script.actors[sc_username(sc)],
        now=now,
        resource=script.resources[fleet[sc, "LOC1"].code],
        substitute=script.resources[fleet[sc, "LOC2"].code],
        year=year,
    )
    if sc == "NORTH":
        prequalifications.approve_prequalification(
            actor=script.actors["coordinator"], now=now, prequalification=request
        )


def _ask_north(*, script: Script, fleet: Fleet, start_at: datetime, now: datetime) -> None:
    outage = Outage.objects.get(resource__code=fleet["DESERT", "BESS1"].code, status=Status.OUT)
    offer = Offer.objects.get(resource__code=fleet["NORTH", "LOC2"].code)
    shares = [Taken(offer.resource, offer.mw, offer)]
    cover = Cover(market=Market.REAL_TIME, start_at=start_at, end_at=outage.end_at, shares=shares)
    file_substitution(
        actor=script.actors[sc_username("DESERT")], now=now, outage=outage, cover=cover
    )
