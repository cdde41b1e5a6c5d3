"""Seeded runs of random filings, approvals, releases and outages, checked hour by hour.

The checks read the stored rows and do their own sums, so they share no code with the services.
"""

from collections import Counter
from contextlib import suppress
from decimal import Decimal
from random import Random

import pytest

from outages.fleet.models import Commitment, Resource
from outages.platform.clock import HOUR, iso_text
from outages.platform.errors import Refusal
from outages.requests.models import IN_EFFECT, Outage, Segment
from outages.requests.services import cancel_outage
from substitution import services
from substitution.models import Substitution
from tests.support.cast import NOW, pt

FIRST, HOURS = pt("2024-07-15"), 72
UNITS = {"A": "OWN", "C": "OWN", "D": "OWN", "RIVAL_B": "RIVAL", "RIVAL_S": "RIVAL"}
NQC, RMR = {"C": 80}, {"D": 10}
FLEXIBLE = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category,lse\n"


class World:
    def __init__(self, cast, random):
        self.cast, self.random, self.done = cast, random, Counter()
        cast.units("RIVAL_S,RIVAL,90")
        cast.load("supply_plans", FLEXIBLE + "A,2024-07-01,2024-07-31,100,0,80,1,LSE1")
        cast.plans("C,2024-07-16,2024-07-31,20,0,LSE1")
        cast.load("nqc", "resource_id,month,nqc_mw\nC,2024-07,80")
        cast.load("rmr", "resource_id,start_date,end_date,mw\nD,2024-07-01,2024-07-31,10")
        self.pmax = dict(Resource.objects.values_list("code", "pmax_mw"))

    def sc_of(self, resource):
        return self.cast.owner if UNITS[resource.code] == "OWN" else self.cast.outsider

    def pick(self, rows):
        return self.random.choice(list(rows.order_by("pk")) or [None])

    def period(self, first=FIRST, last=FIRST + HOURS * HOUR):
        hours = sorted(self.random.sample(range((last - first) // HOUR + 1), 2))
        return [iso_text(first + each * HOUR) for each in hours]

    def outage(self):
        covering = Commitment.objects.exclude(relieves=None).values_list(
            "resource__code", flat=True
        )
        code = self.random.choice(["A", "A", "RIVAL_B", *sorted(set(covering))])
        mw = self.random.choice([self.pmax[code], self.pmax[code] - 20])
        details = {"on": code, "mw": mw, "by": self.sc_of(self.cast.resource(code))}
        if UNITS[code] == "OWN" and self.random.random() < 0.3:
            units = {each: 50 for each in "CD" if each != code}
            self.cast.request(
                *self.period(), kind="with_replacement", replacements=units, **details
            )
        else:
            self.cast.file(*self.period(), **details)

    def ask(self):
        if outage := self.pick(Outage.objects.filter(kind="forced", status__in=IN_EFFECT)):
            units = self.random.sample(["C", "D", "RIVAL_S"], self.random.randint(1, 2))
            self.cast.cover(
                outage,
                *self.period(outage.start_at, outage.end_at),
                product=self.random.choice(["generic"] * 3 + ["flexible"]),
                by=self.sc_of(outage.resource),
                **{code: self.random.choice([10, 25, 40]) for code in units},
            )

    def approve(self):
        before = set(Commitment.objects.values_list("pk", flat=True))
        if (
            outage := self.pick(Outage.objects.filter(status="submitted"))
        ) and self.random.random() < 0.3:
            self.cast.accept(outage, reason="In any order.")
        elif cover := self.pick(Substitution.objects.filter(status="submitted")):
            for share in cover.unconfirmed:
                with suppress(Refusal):
                    actor = self.sc_of(share.resource)
                    services.confirm_substitution(actor=actor, now=NOW, substitution=cover)
            self.cast.approve(cover)
        for move in Commitment.objects.exclude(pk__in=before):
            self.done["committed", move.source] += 1
            self.check_not_over_committed(move)

    def release(self):
        if cover := self.pick(Substitution.objects.filter(status="approved")):
            share = self.pick(cover.substitutes.all())
            sides = [self.sc_of(cover.outage.resource), self.sc_of(share.resource)]
            self.random.shuffle(sides)
            details = {"now": NOW, "substitution": cover, "resources": [share.resource.code]}
            services.ask_release(actor=sides[0], from_at=pt(self.period()[0]), **details)
            if sides[0] != sides[1]:
                services.agree_release(actor=sides[1], **details)

    def shrink(self):
        if outage := self.pick(Outage.objects.filter(status__in=IN_EFFECT)):
            by = self.sc_of(outage.resource)
            if self.random.random() < 0.3:
                cancel_outage(actor=by, now=NOW, outage=outage)
            else:
                start, end = self.period(outage.start_at, outage.end_at)
                mw = max(outage.curtailment_mw - self.random.choice([0, 30]), Decimal(5))
                self.cast.edit(outage, start=start, end=end, mw=mw, by=by)

    def step(self):
        (action,) = self.random.choices(
            ["outage", "ask", "approve", "release", "shrink"], [2, 7, 6, 1, 1]
        )
        with suppress(Refusal):
            getattr(self, action)()
            self.done[action] += 1
        self.check_every_obligation_is_held_once()

    def hours(self, flexible):
        """For each hour: what each unit has planned, taken on, given away and lost."""
        products = ["flexible"] if flexible else ["system", "local"]
        rows = Commitment.objects.filter(product__in=products).select_related(
            "resource", "relieves"
        )
        lost = Segment.objects.filter(outage__status__in=IN_EFFECT).select_related(
            "outage__resource"
        )
        rows, lost = list(rows), list(lost)
        for at in (FIRST + hour * HOUR for hour in range(HOURS)):
            planned, taken, given, out = Counter(), Counter(), Counter(), Counter()
            for row in (row for row in rows if row.start_at <= at < row.end_at):
                (taken if row.relieves else planned)[row.resource.code] += row.mw
                given[row.relieves and row.relieves.code] += row.mw
            for each in (each for each in lost if each.start_at <= at < each.end_at):
                out[each.outage.resource.code] += each.curtailment_mw
            yield at, planned, taken, given, out

    def check_not_over_committed(self, move):
        code, flexible = move.resource.code, move.product == "flexible"
        for at, planned, taken, _, out in self.hours(flexible):
            if move.start_at <= at < move.end_at:
                most = min(NQC.get(code, self.pmax[code]), self.pmax[code] - out[code])
                assert planned[code] + taken[code] + (0 if flexible else RMR.get(code, 0)) <= most

    def check_every_obligation_is_held_once(self):
        for flexible in (False, True):
            for at, planned, taken, given, _ in self.hours(flexible):
                owed = [max(planned[code] + taken[code] - given[code], 0) for code in UNITS]
                assert sum(owed) == planned.total(), at


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_no_mw_is_sold_twice_and_no_obligation_is_lost_or_doubled(cast, seed):
    world = World(cast, Random(seed))
    for _ in range(120):
        world.step()
    assert all(world.done[each] for each in (("committed", "substitution"), "release", "shrink"))
