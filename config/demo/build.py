"""The demo's story: four months of history, three of them settled, and work waiting today."""

from datetime import datetime
from random import Random

from django.db import transaction

from config.demo.accounts import ONE_CLICK, SCS, UNSTAFFED_SC, sc_username
from config.demo.fleet import Unit, invent_fleet, load_fleet
from config.demo.script import MINUTE, Filed, Script
from outages.fleet.models import Ground
from outages.fleet.services import grant_exemption
from outages.platform.accounts import services as accounts
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import OrganisationKind, Role
from outages.platform.clock import DAY, HOUR, market_date, next_whole_hour, wall_clock
from outages.platform.progress import Report, silent
from outages.tariff.months import Month

Fleet = dict[tuple[str, str], Unit]

FAULTS = {
    "gas": ("Turbine tripped on high vibration.", "Fuel gas valve failed its stroke test."),
    "storage": ("Inverter blocks offline after a fault.", "Cooling failed in several enclosures."),
    "geothermal": ("Steam supply line leaking.", "Cooling tower fan gearbox failed."),
    "biomass": ("Fuel conveyor belt torn.", "Boiler tube leak."),
}
FAILING = ("CC2", "CT1", "CT2", "BESS1", "BESS2", "GEO1", "BIO1")


@transaction.atomic
def build_demo(*, now: datetime, report: Report = silent) -> None:
    random, this_month = Random(2018), Month.of(now)
    founded_at = (this_month - 6).start_at + 9 * HOUR
    actors = _add_people(founded_at)
    units = invent_fleet(random)
    months = (this_month - 4).through(this_month + 3)
    load_fleet(units, months, actor=actors["admin"], now=founded_at)

    script, fleet = Script(actors), {(unit.sc, unit.suffix): unit for unit in units}
    grant_exemption(
        actor=actors["admin"],
        now=founded_at,
        resource=script.resources[fleet["VALLEY", "BIO1"].code],
        ground=Ground.QF,
        start_date=months[0].first_date,
        end_date=months[-1].last_date,
    )
    for month in (this_month - 4).through(this_month):
        _write_month(script, fleet, month, random, before=now - 4 * DAY)
    for month in (this_month - 4).through(this_month - 2):
        script.settle(month, at=wall_clock((month + 1).first_date + 9 * DAY, 10))
    _write_bad_month(script, fleet, this_month - 4)
    _write_today(script, fleet, now)
    script.play(until=now, report=report)


def _add_people(now: datetime) -> dict[str, Actor]:
    system = Actor.system("demo")
    people = [(each.username, each.role, None) for each in ONE_CLICK if each.role != Role.SC]
    for code, name in (*SCS.items(), UNSTAFFED_SC):
        sc = accounts.create_organisation(
            actor=system, now=now, kind=OrganisationKind.SC, code=code, name=name
        )
        if code in SCS:
            people.append((sc_username(code), Role.SC, sc))  # type: ignore[arg-type]
    return {
        name: Actor(
            accounts.create_user(actor=system, now=now, username=name, role=role, organisation=sc),
            "demo",
        )
        for name, role, sc in people
    }


def _write_month(
    script: Script, fleet: Fleet, month: Month, random: Random, *, before: datetime
) -> None:
    """Outages that are over by `before`. No two touch one unit, so each passes its checks."""

    def period(first_day: int, last_day: int, hours: tuple[int, int]) -> tuple[datetime, datetime]:
        day = month.first_date + random.randint(first_day, last_day) * DAY
        start_at = wall_clock(day, random.randint(5, 15)) + 10 * random.randrange(6) * MINUTE
        return start_at, next_whole_hour(start_at + random.randint(*hours) * HOUR)

    for turn, sc in enumerate(SCS):
        for rank, suffix in enumerate(random.sample(FAILING, 5)):
            unit = fleet[sc, suffix]
            mw = unit.pmax_mw // random.choice((1, 1, 2))
            filed = Filed(unit, *period(0, 20, (60, 150) if rank < 2 else (5, 50)), mw)
            if filed.end_at >= before:
                continue
            if rank == 4:
                script.forced(filed, "TRANSMISSION_INDUCED", "The tie line was switched out.")
                continue
            script.forced(filed, "PLANT_TROUBLE", random.choice(FAULTS[unit.technology]))
            if rank == 0:
                reserve = fleet[sc, "RSV1"]
                at = filed.start_at + 2 * HOUR
                script.cover(filed, reserve, min(mw, reserve.pmax_mw), at=at, approve=True)
        hydro = fleet[sc, "HYD1"]
        filed = Filed(hydro, *period(6 * turn, 6 * turn + 1, (48, 72)), hydro.pmax_mw)
        if filed.end_at < before:
            script.maintenance(
                filed, "Runner and penstock inspection.", at=filed.start_at - 15 * DAY
            )
            script.decide(filed, at=filed.start_at - 5 * DAY)


def _write_bad_month(script: Script, fleet: Fleet, month: Month) -> None:
    """Charges so large that payments reach their cap, and the rest rolls over."""
    start_at = wall_clock(month.first_date + 3 * DAY, 11)
    for sc, days in (("COAST", 22), ("DESERT", 17)):
        unit = fleet[sc, "CC1"]
        filed = Filed(unit, start_at, start_at + days * DAY, unit.pmax_mw)
        script.forced(filed, "PLANT_TROUBLE", "Generator step-up transformer failed.")


def _write_today(script: Script, fleet: Fleet, now: datetime) -> None:
    hour, today = next_whole_hour(now) - HOUR, market_date(now)

    def out(sc: str, suffix: str, since_hours: int, days_left: int, share: int = 1) -> Filed:
        unit = fleet[sc, suffix]
        end_at = wall_clock(today + days_left * DAY, 22)
        return Filed(unit, hour - since_hours * HOUR, end_at, unit.pmax_mw // share)

    def planned(sc: str, suffix: str, days_ahead: int, days: int) -> Filed:
        unit, first = fleet[sc, suffix], today + days_ahead * DAY
        return Filed(unit, wall_clock(first, 7), wall_clock(first + days * DAY, 16), unit.pmax_mw)

    # For the SC: RA with no cover, and a denial.
    script.forced(out("NORTH", "CT1", 3, 5), "PLANT_TROUBLE", FAULTS["gas"][0])
    script.forced(out("NORTH", "LOC1", 9, 7), "PLANT_TROUBLE", FAULTS["gas"][1])
    script.forced(
        out("NORTH", "GEO1", 40, 1, 2), "TRANSMISSION_INDUCED", "Line work limits output."
    )
    covered = script.forced(out("NORTH", "BESS2", 52, 3), "PLANT_TROUBLE", FAULTS["storage"][0])
    script.cover(covered, fleet["NORTH", "RSV2"], covered.mw, at=hour - 50 * HOUR, approve=True)
    denied = script.maintenance(
        planned("NORTH", "CC1", 9, 4), "Combustion inspection.", at=hour - 14 * DAY
    )
    reason = "Too much capacity is already out on those days. A later week would do."
    script.decide(denied, at=hour - 13 * DAY, approve=False, reason=reason)

    # For the coordinator: cover to decide, and maintenance in and out of turn.
    for sc, suffix, spare in (("COAST", "BESS1", "RSV1"), ("VALLEY", "LOC1", "LOC2")):
        filed = script.forced(
            out(sc, suffix, 5, 6), "PLANT_TROUBLE", FAULTS[fleet[sc, suffix].technology][1]
        )
        script.cover(filed, fleet[sc, spare], filed.mw, at=now - 15 * MINUTE, approve=False)
    script.maintenance(planned("DESERT", "CC2", 3, 3), "Borescope inspection.", at=hour - 11 * DAY)
    script.maintenance(planned("NORTH", "HYD1", 5, 3), "Transformer oil change.", at=hour - 9 * DAY)
    script.maintenance(planned("COAST", "CC1", 40, 6), "Hot gas path overhaul.", at=hour - 2 * DAY)

    # For the auditor: a late report, and a decision out of turn.
    late = out("DESERT", "BESS1", 30, 2, 2)
    script.forced(late, "PLANT_TROUBLE", FAULTS["storage"][0], delay=5 * HOUR)
    urgent = script.maintenance(
        planned("VALLEY", "CT2", 4, 1), "Emissions test.", at=hour - 8 * DAY
    )
    reason = "The air district's test crew is booked for that day only."
    script.decide(urgent, at=hour - 20 * HOUR, reason=reason)
