"""Pages on the real fleet: for one user at a time, and for fifty while a month settles."""

import os
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain
from queue import Empty, SimpleQueue
from urllib.parse import urlsplit

import psycopg
import redis
from django.utils import timezone

from config.benchmark import fleets
from config.benchmark.batch import TIMES, Bench
from config.benchmark.harness import Finding, Site
from config.benchmark.people import Log, Person, people_of, percentile
from config.environment import queue_name
from outages.overview.forms import GROUPINGS
from outages.platform.clock import market_date
from outages.platform.errors import Conflict
from outages.tariff.days import Days
from outages.tariff.months import Month

SAMPLES, WAITING, PAGE_MILLISECONDS = 40, 200, 200
CROWD_SECONDS, CROWD_MILLISECONDS = 60, 500
PAUSES_SECONDS = (5, 5, 5)
"""A user's mean pause between steps, in each of three minutes."""
_YEAR, _YEAR_MILLISECONDS = "Fleet, a year", 500
_FIRST_VIEW = "Charges, a month's first view after a start"
_FIRST_YEAR = "Fleet, a year's first view after a start"


def _fill(bench: Bench, site: Site, today: date) -> Site:
    folder = bench.path("today")
    fleet = fleets.Fleet(folder) if folder.exists() else fleets.moved_to(bench.real, folder, today)
    fleet.load(fleet.register(site))
    return site


def pages(bench: Bench) -> Iterator[Finding]:
    today = market_date(timezone.now())
    return _daily_pages(_fill(bench, bench.empty.copy("pages"), today), today)


def tenfold_pages(bench: Bench) -> Iterator[Finding]:
    today = market_date(timezone.now())
    dated = fleets.multiplied(bench.real, bench.path("tenfold-dated"), TIMES)
    moved = fleets.moved_to(dated, bench.path("tenfold-today"), today)
    moved.load(site := moved.register(bench.empty.copy("pages")))
    for each in chain(_daily_pages(site, today), _overviews(bench, dated)):
        yield replace(each, work=f"{each.work}, tenfold")


def _daily_pages(site: Site, today: date) -> Iterator[Finding]:
    """On SQLite, under `serve`. The first round warms the server up, and is not counted."""
    log = Log()
    with site.serve() as address:
        people = people_of(site, address, log)
        scs, coordinator, auditor = people["sc"], people["coordinator"][0], people["auditor"][0]
        for number in range(WAITING):
            sc = scs[number % len(scs)]
            sc.ask("File", "/outages/new/", sc.outage(today, is_forced=False), 302)
        for number in range(-1, SAMPLES):
            if number == 0:
                log.milliseconds.clear()
            sc, day = scs[number % len(scs)], today + timedelta(number)
            coordinator.ask("Queue", f"/queue/?page={1 + number % 4}")
            coordinator.ask("Timeline, a week", f"/timeline/?span=week&day={day}")
            coordinator.ask("Timeline, a month", f"/timeline/?span=month&day={day}")
            query = ("page=2", "kind=forced", "q=solar", f"first_day={day}")[number % 4]
            coordinator.ask("List of outages", f"/outages/?{query}")
            sc.ask("List of outages", f"/outages/?{query}")
            coordinator.ask("List of resources", f"/resources/?page={1 + number % 10}")
            auditor.ask("Audit trail", f"/audit/?page={1 + number % 10}")
            sc.ask("Price preview", "/outages/preview/", form := sc.outage(today, is_forced=True))
            sc.ask("Finder", f"{sc.ask('Filing', '/outages/new/', form, 302)}cover/find/")
    if log.faults:
        raise Conflict.because("benchmark", f"A page failed: {log.faults[0]}")
    for name, times in log.milliseconds.items():
        yield _spread(name, times, PAGE_MILLISECONDS)


def overviews(bench: Bench) -> Iterator[Finding]:
    return _overviews(bench, bench.real)


def _overviews(bench: Bench, fleet: fleets.Fleet) -> Iterator[Finding]:
    """On the rows as dated, with their months settled. Each month is asked once first."""
    log, site = Log(), fleet.register(bench.empty.copy("overviews"))
    fleet.load(site)
    site.run("settle", fleets.MONTHS, "--out", bench.path("lines.csv"))
    first, last = map(Month.parse, fleets.MONTHS.split(":"))
    months, year = first.through(last), Days.around(first.first_date, "year").query
    with site.serve() as address:
        coordinator = people_of(site, address, log)["coordinator"][0]
        for month in months:
            coordinator.ask(_FIRST_VIEW, f"/charges/?month={month}")
        coordinator.ask(_FIRST_YEAR, f"/fleet/?{year}")
        firsts = dict(log.milliseconds)
        for number in range(-len(months), SAMPLES):
            if number == 0:
                log.milliseconds.clear()
            month, by = months[number % len(months)], list(GROUPINGS)[number // 2 % len(GROUPINGS)]
            day = month.first_date + timedelta(number % 28)
            coordinator.ask("Fleet, a day", f"/fleet/?first_day={day}&by={by}")
            coordinator.ask("Fleet, a month", f"/fleet/?{Days.around(day, 'month').query}&by={by}")
            coordinator.ask(_YEAR, f"/fleet/?{year}&by={by}")
            query = ("", "technology=gas", "cause=PLANT_TROUBLE")[number % 3]
            coordinator.ask("Charges, a month", f"/charges/?month={month}&{query}")
            coordinator.ask("The coordinator's home", "/")
            coordinator.ask("`fleet-outages/`", f"/api/v1/fleet-outages/?at={day}T18:30-07:00")
    if log.faults:
        raise Conflict.because("benchmark", f"A page failed: {log.faults[0]}")
    for name, times in log.milliseconds.items():
        yield _spread(name, times, _YEAR_MILLISECONDS if name == _YEAR else PAGE_MILLISECONDS)
    for name, once in firsts.items():
        yield Finding(name, f"at most {max(once):,.0f} ms, median {percentile(once, 50):,.0f} ms")


def _spread(
    work: str, times: list[float], most: int, more: str = "", is_sound: bool = True
) -> Finding:
    slow = percentile(times, 95)
    measured = f"95% within {slow:.0f} ms, median {percentile(times, 50):.0f} ms{more}"
    return Finding(work, measured, f"{most} ms", slow <= most and is_sound)


@contextmanager
def _on_services(bench: Bench, database_url: str, redis_url: str) -> Iterator[Site]:
    name, parts = f"radesk_benchmark_{uuid.uuid4().hex[:12]}", urlsplit(database_url)
    with (
        psycopg.connect(database_url, autocommit=True) as server,
        redis.from_url(redis_url) as broker,
    ):
        server.execute(f"CREATE DATABASE {name}")
        try:
            url = f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}"
            yield Site(bench.path("crowd"), {"DATABASE_URL": url, "REDIS_URL": redis_url})
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
            for key in broker.scan_iter(f"{queue_name(name, demo=False)}:*"):
                broker.delete(key)


def crowd(bench: Bench) -> Iterator[Finding]:
    """On the production recipe's processes. Each user pauses between requests, as people do."""
    work, urls = (
        "50 users while months settle",
        [os.environ.get(n) for n in ("DATABASE_URL", "REDIS_URL")],
    )
    if not (urls[0] and urls[1]):
        yield Finding(work, "Not run: it needs DATABASE_URL and REDIS_URL.")
        return
    log, today = Log(), market_date(timezone.now())
    with _on_services(bench, urls[0], urls[1]) as site, ExitStack() as parts:
        _fill(bench, site, today)
        for part in ("worker", "notifier", "scheduler"):
            parts.enter_context(site.start("start", part))
        people = people_of(site, parts.enter_context(site.serve("start", "web")), log)
        for number, pause in enumerate(PAUSES_SECONDS, start=1):
            log.milliseconds.clear()
            log.faults.clear()
            runs = Shift(today, pause).work(people)
            times = [each for name, own in log.milliseconds.items() if name for each in own]
            more = (
                f"; {len(times):,} requests, {len(log.milliseconds['File'])} filings, {runs} runs, "
                f"{len(log.faults)} errors{''.join(f', such as {each}' for each in log.faults[:1])}"
            )
            name = f"{work}, {pause} s pauses, run {number}"
            yield _spread(name, times, CROWD_MILLISECONDS, more, not log.faults)


class Shift:
    def __init__(self, today: date, pause: int) -> None:
        self.today, self.pause, self.ends = today, pause, time.monotonic() + CROWD_SECONDS
        self.waiting: SimpleQueue[str] = SimpleQueue()

    def work(self, people: dict[str, list[Person]]) -> int:
        """Returns how many runs were done meanwhile."""
        with ThreadPoolExecutor(sum(map(len, people.values()))) as pool:
            settled = pool.submit(self.settle, people["settlement"][0])
            users = [pool.submit(self.file, each) for each in people["sc"]]
            users += [pool.submit(self.review, each) for each in people["coordinator"]]
        for each in users:
            each.result()
        return settled.result()

    def _goes_on(self, person: Person) -> bool:
        time.sleep(self.pause * person.random.uniform(0.4, 1.6))
        return time.monotonic() < self.ends

    def file(self, sc: Person) -> None:
        while self._goes_on(sc):
            is_forced = sc.random.random() < 0.5
            sc.ask(
                "Preview", "/outages/preview/", form := sc.outage(self.today, is_forced=is_forced)
            )
            if self._goes_on(sc) and (page := sc.ask("File", "/outages/new/", form, 302)):
                sc.ask("Outage", page)
                if not is_forced:
                    self.waiting.put(page)

    def review(self, coordinator: Person) -> None:
        while self._goes_on(coordinator):
            coordinator.ask("Queue", "/queue/")
            try:
                page = self.waiting.get_nowait()
            except Empty:
                continue
            coordinator.ask("Review", page)
            if self._goes_on(coordinator):
                decision = {"action": "approve", "reason": "Taken out of turn by the benchmark."}
                coordinator.ask("Decide", page, decision, 302)

    def settle(self, staff: Person) -> int:
        """One run after another, so that one is always under way. Returns how many were done."""
        month, done = f"{self.today.replace(day=1) - timedelta(1):%Y-%m}", 0
        while time.monotonic() < self.ends:
            run = staff.ask("", "/api/v1/settlement-runs/", {"month": month}, 202)
            while run and run["status"] in ("queued", "running") and time.monotonic() < self.ends:
                time.sleep(0.3)
                run = staff.ask("", f"/api/v1/settlement-runs/{run['id']}/")
            done += bool(run and run["status"] == "done")
            staff.log.faults += [run["error"]] if run and run["status"] == "failed" else []
        return done
