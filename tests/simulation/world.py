"""A small market, a moving clock, and the people in it. All chance comes from one seed."""

import random
from collections import Counter
from dataclasses import dataclass, field, is_dataclass
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from outages.fleet.models import Resource
from outages.platform.audit.models import Entry
from outages.platform.errors import Refusal
from outages.requests.models import Outage
from outages.requests.rules.editions import EDITIONS, Edition
from tests.simulation import acts, invariants
from tests.simulation.gauge import Gauge
from tests.support.cast import moves, pt, segments, short
from tests.support.settling import exempt, register, sell

_START = pt("2024-07-26 09:00")
STEPS = 100
"""Of one seed. They take the clock from late July into August, past July's statement."""


def furnish(cast):
    """Each SC has a unit that sold RA and a spare. OWN also has storage, and an exempt spare."""
    register(cast, "A", flexible_category=1)
    register(cast, "C", flexible_category=1)
    register(cast, "D", "storage", 60, pmin_mw=-60, flexible_category=1)
    register(cast, "E", pmax_mw=60)
    register(cast, "RIVAL_F", sc="RIVAL")
    exempt(cast, "E", "qf")
    cast.load("resources", "resource_id,name,sc,technology,pmax_mw\nTHIRD_G,G,THIRD,gas,100")
    for month in ("2024-07", "2024-08"):
        sell(cast, "D", 40, 80, month=month)
        sell(cast, "THIRD_G", 50, month=month)
    cast.third = cast.person("third", "THIRD")
    cast.file()  # So that July has a charge to dodge.
    cast.file("2024-07-15", "2024-07-20", nature_of_work="UNIT_TESTING")
    cast.accept(cast.request("2024-08-06", "2024-08-12", on="C", now=_START), _START)


def bring_under(cast, edition):
    """From the first step on. The records before it stay as the default edition took them."""
    if edition in EDITIONS:
        cast.set_value("outage_edition", edition, "2024-07-26")
    if edition != "2015":
        cast.load(
            "resources",
            "resource_id,name,sc,technology,pmax_mw,supports_export\nTHIRD_G,G,THIRD,gas,100,yes",
        )


@dataclass
class Step:
    """What an act says of itself, for the invariants."""

    name: str
    may_rewrite_from: datetime | None = None
    """A load or an admin changes the record from here on. Nobody else changes elapsed time."""
    is_repeat: bool = False
    """It loads the report of an outage exactly as it was filed."""
    sells: bool = False
    is_assessed: bool = False
    withdrawn: object = None
    said: list[str] = field(default_factory=list)


def _in_brief(value):
    if isinstance(value, datetime):
        return short(value)
    if isinstance(value, Edition):
        return value.code
    if is_dataclass(value):
        return _in_brief([each for each in vars(value).values() if each])
    if isinstance(value, list | tuple):
        return f"[{' '.join(str(_in_brief(each)) for each in value)}]"
    return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class World:
    def __init__(self, cast, clock, seed, seen):
        self.cast, self.clock, self.seed, self.seen = cast, clock, seed, seen
        self.chance = random.Random(seed)
        self.fleet = list(Resource.objects.order_by("code"))
        self.scs = {each.sc_id: each for each in (cast.owner, cast.outsider, cast.third)}
        self.gauge, self.log, self.statements, self.mrids = Gauge(self.fleet), [], [], 0
        self.favourite = self.any_of("A", "A", "C", "D", "THIRD_G")
        self.move_to(_START)

    def move_to(self, now):
        self.now = now
        self.clock.move_to(now)

    def any_of(self, *options):
        return self.chance.choice(options) if options else None

    def resource(self, *codes):
        """Often the seed's favourite, so that records pile up on one."""
        is_favoured = self.favourite in codes and self.chance.random() < 0.5
        return self.cast.resource(self.favourite if is_favoured else self.any_of(*codes))

    def sc_of(self, resource, at=None):
        """Now and then the wrong one."""
        if self.chance.random() < 0.03:
            return self.any_of(*self.scs.values())
        return self.scs[Resource.objects.get(pk=resource.pk).at(at or self.now).sc_id]

    def attempt(self, service, actor, **details):
        said = ", ".join(f"{name}={_in_brief(value)}" for name, value in details.items())
        self.step.said.append(f"{actor.user.username} {service.__name__}({said})")
        try:
            done = service(actor=actor, now=self.now, **details)
        except Refusal as refusal:
            self.step.said[-1] += f" refused: {refusal}"
            self.seen[f"{service.__name__} refused: {refusal.problems[0].code}"] += 1
            return None
        self.step.said[-1] += f" -> {done}"
        self.seen[service.__name__] += 1
        return done

    def run(self, steps=STEPS, *, switches=False):
        """Each seed favours some acts, so that rare sequences come up."""
        table = list(acts.WEIGHTS)
        weights = [usual * self.any_of(0.4, 1, 1, 3) for usual in acts.WEIGHTS.values()]
        table, weights = [*table, acts.wait], [*weights, sum(weights) / 3.5]
        if switches:
            table, weights = [*table, acts.switch_edition], [*weights, sum(weights) / 20]
        before, head = self.gauge.read(), Entry.objects.first().pk
        for _ in range(steps):
            act = self.chance.choices(table, weights)[0]
            self.step = Step(act.__name__)
            self.log.append((short(self.now), self.step))
            act(self)
            self.seen["steps"] += 1
            written = list(Entry.objects.filter(pk__gt=head).values_list("pk", "action"))
            if written:  # The suite fails any write that has no entry.
                head, after = max(written)[0], self.gauge.read()
                self.seen.update(action for _, action in written)
                self.seen["steps that wrote"] += 1
                invariants.check(self, before, after)
                before = after

    def story(self):
        acts = (f"{now} {line}" for now, step in self.log for line in step.said)
        records = (
            f"{each} {each.mrid or 'filed'} {each.status} {each.nature_of_work} "
            f"{_in_brief(segments(each))}"
            for each in Outage.objects.order_by("pk")
        )
        return "\n".join([*acts, *records, *(f"Move {_in_brief(each)}" for each in moves())])


def play(cast, clock, seed, seen=None, edition="2015"):
    """One seed's steps, on a furnished cast, which is left as it was."""
    with transaction.atomic():
        bring_under(cast, edition)
        world = World(cast, clock, seed, Counter() if seen is None else seen)
        try:
            world.run(switches=edition not in EDITIONS)
        except Exception as fault:
            fault.add_note(f"Seed {seed} under {edition}:\n{world.story()}")
            raise
        transaction.set_rollback(True)
