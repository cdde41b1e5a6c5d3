"""The demo's story: four months of history, three of them settled, and work waiting today."""

from datetime import datetime
from decimal import Decimal
from random import Random

from django.db import transaction

from config.demo.accounts import ONE_CLICK, REGULATOR, SCS, UNSTAFFED_SC, sc_username
from config.demo.conveniences import write_conveniences
from config.demo.deadlines import write_deadlines
from config.demo.derates import write_derates
from config.demo.fleet import FAULTS, Fleet, Unit, invent_fleet, load_fleet, standby_units
from config.demo.flexible_need import write_flexible_need
from config.demo.market import write_market
from config.demo.other_amounts import write_other_amounts
from config.demo.over_time import write_over_time
from config.demo.planning import write_planning
from config.demo.qualifying import write_qualifying
from config.demo.script import Filed, Script
from config.demo.statements import write_statements
from config.demo.today import Today
from config.demo.ucap import study_ucap
from outages.fleet.models import Ground
from outages.fleet.services import grant_exemption
from outages.platform.accounts import services as accounts
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, OrganisationKind, Role
from outages.platform.accounts.selectors import all_lses
from outages.platform.clock import DAY, HOUR, MINUTE, next_whole_hour, wall_clock
from outages.platform.memo import remembering
from outages.platform.notices.selectors import notices_for
from outages.platform.notices.services import mark_read
from outages.platform.progress import Report, silent
from outages.requests.rules.editions import DEFAULT, EDITIONS, Edition
from outages.requests.services.reminders import send_reminders
from outages.requirements.services import set_requirement
from outages.reviews.selectors import open_reviews
from outages.reviews.services import chase_explanations, review_outage
from outages.tariff.months import Month
from outages.tariff.services import add_value
from settlement.statements.issuing.forecast import refresh_forecast
from settlement.statements.issuing.freshness import check_freshness

FAILING = ("CC2", "CT1", "CT2", "BESS1", "BESS2", "GEO1", "BIO1")


@transaction.atomic
@remembering()
def build_demo(*, now: datetime, report: Report = silent, edition: str = DEFAULT.code) -> None:
    random, this_month = Random(2018), Month.of(now)
    founded_at = (this_month - 6).start_at + 9 * HOUR
    actors = _add_people(founded_at)
    units, rules = invent_fleet(random), EDITIONS[edition]
    has_duty = rules.terms(rules.usual_kind).has_duty
    if rules is not DEFAULT:
        _switch(rules, actor=actors["admin"], now=founded_at)
    units += standby_units() if has_duty else []
    months = (this_month - 4).through(this_month + 3)
    load_fleet(units, months, actor=actors["admin"], now=founded_at)

    script, fleet = Script(actors, rules, units), {(unit.sc, unit.suffix): unit for unit in units}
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
    write_statements(script, fleet, now)
    _write_bad_month(script, fleet, this_month - 4)
    Today(script, fleet, now).write()
    write_derates(script, fleet, now)
    write_over_time(script, fleet, now)
    write_planning(script, fleet, months, now)
    write_qualifying(script, fleet, now)
    script.run(study_ucap, at=now, units=units, actor=actors["admin"])
    write_flexible_need(script, now)
    write_other_amounts(script, fleet, now)
    write_market(script, fleet, now)
    if has_duty:
        write_deadlines(script, fleet, now)
    coming = this_month.through(this_month + 1)
    _write_requirements(script, units, months[:4] + coming, headroom_mw=2500, at=founded_at)
    _write_requirements(script, units, coming, headroom_mw=750, at=now - 10 * MINUTE)
    script.run(_clear_old_reviews, at=now - 4 * DAY, actor=actors["coordinator"])
    script.play(until=now, report=report)
    check_freshness(now=now)
    _open_inboxes(actors, now)
    refresh_forecast(now=now)
    write_conveniences(actors, fleet["NORTH", "HYD1"], now)


def _add_people(now: datetime) -> dict[str, Actor]:
    system = Actor.system("demo")
    code, name = REGULATOR
    regulator = accounts.create_organisation(
        actor=system, now=now, kind=OrganisationKind.REGULATOR, code=code, name=name
    )
    people: list[tuple[str, Role, Organisation | None]] = [
        (each.username, each.role, regulator if each.role == Role.REGULATOR else None)
        for each in ONE_CLICK
        if each.role != Role.SC
    ]
    for code, name in (*SCS.items(), UNSTAFFED_SC):
        sc = accounts.create_organisation(
            actor=system, now=now, kind=OrganisationKind.SC, code=code, name=name
        )
        if code in SCS:
            people.append((sc_username(code), Role.SC, sc))
    return {
        name: Actor(
            accounts.create_user(actor=system, now=now, username=name, role=role, organisation=sc),
            "demo",
        )
        for name, role, sc in people
    }


def _switch(edition: Edition, *, actor: Actor, now: datetime) -> None:
    """From before the first plans of the demo's months were due."""
    add_value(
        actor=actor,
        now=now,
        name="outage_edition",
        effective_date=(Month.of(now) - 1).first_date,
        value=edition.code,
        standing=edition.standing,
        source=edition.source,
    )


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
                nature, cause = "TRANSMISSION_INDUCED", "The tie line was switched out."
            else:
                nature, cause = "PLANT_TROUBLE", random.choice(FAULTS[unit.technology])
            script.forced(filed, nature, cause)
            if mw >= 40:
                script.explain(filed, cause, at=filed.start_at + 4 * HOUR)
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
            script.start(filed)
            script.finish(filed)


def _write_bad_month(script: Script, fleet: Fleet, month: Month) -> None:
    """Charges so large that payments reach their cap, and the rest rolls over."""
    start_at = wall_clock(month.first_date + 3 * DAY, 11)
    for sc, days in (("COAST", 14), ("DESERT", 10)):
        unit = fleet[sc, "CC1"]
        filed = Filed(unit, start_at, start_at + days * DAY, unit.pmax_mw)
        script.forced(filed, "PLANT_TROUBLE", "Generator step-up transformer failed.")
        script.explain(filed, "A winding of the step-up transformer failed.", at=start_at + DAY)


def _write_requirements(
    script: Script, units: list[Unit], months: list[Month], *, headroom_mw: int, at: datetime
) -> None:
    """The LSEs' demand and margin leave about `headroom_mw` of RA spare, shared between them."""
    needed = 1 - headroom_mw / sum(unit.ra_mw for unit in units)
    for lse in all_lses():
        bought_mw = sum(unit.ra_mw for unit in units if unit.lse == lse.code)
        peak_mw = Decimal(round(bought_mw * needed / 1.15))
        for month in months:
            script.run(
                set_requirement,
                at=at,
                actor=script.actors["coordinator"],
                month=month,
                lse=lse,
                peak_demand_mw=peak_mw,
            )


def _clear_old_reviews(*, actor: Actor, now: datetime) -> None:
    note = "The failure is consistent with the SC's explanation."
    for review in open_reviews(actor):
        review_outage(actor=actor, now=now, outage=review.outage, conclusion="cleared", note=note)


def _open_inboxes(actors: dict[str, Actor], now: datetime) -> None:
    """Addresses come last, so that the months of history send no e-mail."""
    for actor in actors.values():
        old = notices_for(actor).filter(created_at__lt=now - 3 * DAY)
        mark_read(actor=actor, now=now, ids=list(old.values_list("pk", flat=True)))
        if actor.user and actor.has(Role.SC, Role.COORDINATOR):
            changes = {"email": f"{actor.name}@radesk.example"}
            accounts.update_user(actor=actors["admin"], now=now, user=actor.user, changes=changes)
    for remind in (send_reminders, chase_explanations):
        remind(now=now)
