"""The cover plan, for an invented SC with 200 resources, 100 outages ahead and 50 offers."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from django.utils import timezone

from config.benchmark.batch import Bench
from config.benchmark.harness import Finding
from config.benchmark.people import Log, Person
from outages.fleet.models import Resource
from outages.platform.accounts import services as accounts
from outages.platform.accounts.actors import Actor
from outages.platform.clock import HOUR, MINUTE, wall_clock
from outages.platform.errors import Conflict
from outages.platform.files.loading import load_files
from outages.requests.rules import Filing
from outages.requests.services import file_outage
from outages.tariff.months import Month
from substitution.offers.services import post_offer

_RESOURCES, _OUTAGES, _OFFERS, _MOST_SECONDS = 200, 100, 50, 2
_AREAS = ("", "", "", "Fresno", "Bay Area", "LA Basin")


def _month() -> Month:
    return Month.of(timezone.now()) + 1


def _load(kind: str, header: str, rows: list[str]) -> None:
    with TemporaryDirectory() as folder:
        (path := Path(folder, f"{kind}.csv")).write_text("\n".join([header, *rows]))
        load_files(actor=Actor.system("command"), now=timezone.now(), kind=kind, paths=[path])


def _register(random: Random, month: Month) -> list[Resource]:
    """Four in five of its units are sold out, and a third of all sell flexible RA too."""
    resources, plans = [], []
    for number in range(_RESOURCES + _OFFERS):
        code, mw, area = f"UNIT_{number:03}", random.randrange(20, 400), random.choice(_AREAS)
        sc = "BUYER" if number < _RESOURCES else "SELLER"
        resources.append(f"{code},{code},{sc},gas,{mw},{area},1")
        if sc == "BUYER":
            generic = mw if random.random() < 0.8 else mw * 3 // 4
            sold = f"0,{generic}" if area else f"{generic},0"
            flexible = f"{mw * 3 // 4},{random.randint(1, 2)}" if number % 3 == 0 else "0,"
            plans.append(f"{code},{month.first_date},{month.last_date},{sold},{flexible}")
    _load(
        "resources",
        "resource_id,name,sc,technology,pmax_mw,local_area,flexible_category",
        resources,
    )
    header = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category"
    _load("supply_plans", header, plans)
    return list(Resource.objects.order_by("code"))


def build_case() -> None:
    """Runs inside the benchmark's own installation, and prints the buyer's key."""
    random, month, now = Random(14), _month(), timezone.now()
    units = _register(random, month)
    who: dict[str, Any] = {"actor": Actor.system("command"), "now": now}
    buyer, seller = (
        accounts.create_user(username=each.sc.code.lower(), role="sc", organisation=each.sc, **who)
        for each in (units[0], units[-1])
    )
    for unit in random.sample(units[:_RESOURCES], _OUTAGES):
        start_at = (
            month.start_at + random.randrange(24, 24 * 22) * HOUR + random.randrange(60) * MINUTE
        )
        filing = Filing(
            kind="forced",
            nature_of_work="PLANT_TROUBLE",
            start_at=start_at,
            end_at=start_at + random.randrange(24, 24 * 6) * HOUR,
            curtailment_mw=unit.pmax_mw // random.choice((1, 1, 2)),
        )
        file_outage(actor=Actor(buyer, "command"), now=now, resource=unit, filing=filing)
    for number, unit in enumerate(units[_RESOURCES:]):
        first = month.first_date + timedelta(random.randrange(10))
        post_offer(
            actor=Actor(seller, "command"),
            now=now,
            resource=unit,
            start_at=wall_clock(first),
            end_at=wall_clock(first + timedelta(random.randrange(7, 21))),
            mw=unit.pmax_mw // 2,
            price_usd=Decimal(random.randrange(20, 400)),
            product="flexible" if number % 3 == 0 else "generic",
        )
    print(accounts.issue_token(user=buyer, name="benchmark", **who)[1])


def cover_plan(bench: Bench) -> Iterator[Finding]:
    """Through the API, on SQLite, under `serve`. The first answer warms the server up."""
    site, log = bench.empty.copy("cover"), Log()
    script = f"from {__name__} import build_case; build_case()"
    key = site.output("shell", "--no-imports", "-c", script).strip()
    with site.serve() as address:
        sc = Person("sc", "", key, [], address, log, Random(0))
        for _ in range(1 + bench.repeats):
            plan = sc.ask("plan", f"/api/v1/cover-plan/?month={_month()}")
    if log.faults:
        raise Conflict.because("benchmark", f"The cover plan failed: {log.faults[0]}")
    seconds = median(log.milliseconds["plan"][1:]) / 1000
    yield Finding(
        f"The cover plan of {_RESOURCES} resources, {_OUTAGES} outages and {_OFFERS} offers",
        f"{seconds:.2f} s, for {len(plan['requests'])} requests",
        f"{_MOST_SECONDS} s",
        seconds <= _MOST_SECONDS,
    )
