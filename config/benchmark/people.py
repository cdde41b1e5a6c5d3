"""The benchmark's users, who reach a running server as browsers do."""

import json
import time
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, timedelta
from http.client import HTTPConnection
from math import ceil
from random import Random
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.test import Client
from django.utils import timezone

from config.benchmark.harness import Site
from outages.fleet.models import Resource
from outages.platform.accounts import services
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.selectors import all_scs
from outages.platform.clock import market_date

CSRF = "b" * 32
ROLES = ("sc",) * 40 + ("coordinator",) * 10 + ("settlement", "auditor")


def sign_everyone_in() -> None:
    """Runs inside the benchmark's own installation, and prints each user's keys and units."""
    who: dict[str, Any] = {"actor": Actor.system("command"), "now": timezone.now()}
    today, scs, people = market_date(who["now"]), list(all_scs()), []
    for number, role in enumerate(ROLES):
        sc = scs[number % len(scs)] if role == "sc" else None
        user = services.create_user(username=f"{role}-{number}", role=role, organisation=sc, **who)
        (browser := Client()).force_login(user)
        units = Resource.objects.filter(
            sc=sc,
            technology__in=("gas", "hydro", "storage"),
            pmax_mw__gte=20,
            supply_plans__start_date__lte=today,
            supply_plans__end_date__gte=today,
        )
        people.append(
            {
                "role": role,
                "cookie": browser.cookies[settings.SESSION_COOKIE_NAME].OutputString([]),
                "key": services.issue_token(user=user, name="benchmark", **who)[1],
                "units": list(units.values_list("code", flat=True).distinct()),
            }
        )
    print(json.dumps(people))


@dataclass
class Log:
    milliseconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    faults: list[str] = field(default_factory=list)


def percentile(values: list[float], percent: int) -> float:
    return sorted(values)[ceil(len(values) * percent / 100) - 1]


@dataclass
class Person:
    role: str
    cookie: str
    key: str
    units: list[str]
    address: str
    log: Log
    random: Random

    def ask(
        self, name: str, path: str, form: dict[str, Any] | None = None, expects: int = 200
    ) -> Any:
        """Times it under `name`. Gives where it was sent next, or from the API its answer."""
        is_api = path.startswith("/api/")
        headers = {"Cookie": f"{self.cookie}; csrftoken={CSRF}", "X-CSRFToken": CSRF}
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        if is_api:
            headers = {"Authorization": f"Token {self.key}", "Content-Type": "application/json"}
        body = (json.dumps(form) if is_api else urlencode(form)) if form else None
        started = time.perf_counter()
        try:
            with closing(HTTPConnection(self.address, timeout=120)) as link:
                link.request("POST" if form else "GET", path, body, headers)
                content = (answer := link.getresponse()).read()
        except OSError as error:
            self.log.faults.append(f"{path}: {error}")
            return None
        self.log.milliseconds[name].append(1000 * (time.perf_counter() - started))
        if answer.status != expects:
            self.log.faults.append(f"{path}: {answer.status}")
            return None
        return json.loads(content) if is_api else answer.getheader("Location")

    def outage(self, today: date, *, is_forced: bool) -> dict[str, str]:
        """As its form is filled in."""
        first = today + timedelta(self.random.randint(4, 6))
        return {
            "resource": self.random.choice(self.units),
            "kind": "forced" if is_forced else "short_notice",
            "nature_of_work": "PLANT_TROUBLE" if is_forced else "PLANT_MAINTENANCE",
            "start": f"{first}T08:00",
            "end": f"{first + timedelta(self.random.randint(1, 4))}T20:00",
            "curtailment_mw": str(self.random.randint(5, 20)),
            "description": "Benchmark.",
            "separate": "yes",  # Its random dates may be those of another outage.
        }


def people_of(site: Site, address: str, log: Log) -> dict[str, list[Person]]:
    """By role."""
    script = f"from {__name__} import sign_everyone_in; sign_everyone_in()"
    people = defaultdict(list)
    for seed, each in enumerate(json.loads(site.output("shell", "--no-imports", "-c", script))):
        people[each["role"]].append(Person(**each, address=address, log=log, random=Random(seed)))
    return people
