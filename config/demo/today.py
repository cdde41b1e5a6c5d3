"""The work that waits for each role when the demo opens."""

from datetime import datetime
from decimal import Decimal

from django.core.files.base import ContentFile

from config.demo.fleet import FAULTS, Fleet
from config.demo.script import Filed, Script
from outages.discussion.services import add_comment, attach
from outages.platform.clock import (
    DAY,
    HOUR,
    MINUTE,
    OPEN_END,
    market_date,
    next_whole_hour,
    wall_clock,
)
from outages.requests import services as outages
from outages.requests.models import Kind, Link

WORK_PLAN = b"Day 1: isolate and drain.\nDay 2: refill and test.\nDay 3: return to service.\n"


class Today:
    def __init__(self, script: Script, fleet: Fleet, now: datetime) -> None:
        self.script, self.fleet, self.now = script, fleet, now
        self.hour, self.date = next_whole_hour(now) - HOUR, market_date(now)

    def write(self) -> None:
        self._forced_for_the_sc()
        self._maintenance_for_the_sc()
        self._queue()
        self._flags()

    def _out(self, sc: str, suffix: str, since_hours: int, days_left: int, share: int = 1) -> Filed:
        unit, end_at = self.fleet[sc, suffix], wall_clock(self.date + days_left * DAY, 22)
        return Filed(unit, self.hour - since_hours * HOUR, end_at, unit.pmax_mw // share)

    def _planned(self, sc: str, suffix: str, days_ahead: int, days: int, share: int = 1) -> Filed:
        unit, first = self.fleet[sc, suffix], self.date + days_ahead * DAY
        period = wall_clock(first, 7), wall_clock(first + days * DAY, 16)
        return Filed(unit, *period, unit.pmax_mw // share)

    def _ago(self, days: int) -> datetime:
        return self.hour - days * DAY

    def _forced_for_the_sc(self) -> None:
        """RA with no cover, an outage with no known end, explanations due, and cover resumed."""
        script, hour = self.script, self.hour
        script.forced(self._out("NORTH", "CT1", 3, 5), "PLANT_TROUBLE", FAULTS["gas"][0])
        unknown = self._out("NORTH", "LOC1", 9, 0)
        unknown.end_at = OPEN_END
        script.forced(unknown, "PLANT_TROUBLE", FAULTS["gas"][1])
        limited = self._out("NORTH", "GEO1", 40, 1, 2)
        steps = [(hour - 12 * HOUR, Decimal(limited.mw // 2))]
        script.forced(limited, "TRANSMISSION_INDUCED", "Line work limits output.", steps=steps)
        covered = self._out("NORTH", "BESS2", 52, 3)
        script.forced(covered, "PLANT_TROUBLE", FAULTS["storage"][0])
        script.explain(covered, FAULTS["storage"][0], at=hour - 30 * HOUR)
        reserve = self.fleet["NORTH", "RSV2"]
        script.cover(covered, reserve, covered.mw, at=hour - 50 * HOUR, approve=True)
        script.revise(covered, 30, "Most blocks are back.", at=hour - 26 * HOUR)
        script.revise(covered, covered.mw, "The same blocks tripped again.", at=hour - 14 * HOUR)

    def _maintenance_for_the_sc(self) -> None:
        """A denial, a draft, an outage that is due back, and a change to one with replacement."""
        script, ago = self.script, self._ago
        denied = self._planned("NORTH", "CC1", 9, 4)
        script.maintenance(denied, "Combustion inspection.", at=ago(14))
        reason = "Too much capacity is already out on those days. A later week would do."
        script.decide(denied, at=ago(13), approve=False, reason=reason)

        draft = self._planned("NORTH", "CC2", 18, 3)
        script.maintenance(draft, "Generator brushes.", at=ago(1), service=outages.save_draft)

        under_way = self._planned("NORTH", "BESS1", -2, 0, 2)
        under_way.end_at = self.hour + 20 * HOUR
        script.maintenance(under_way, "Firmware upgrade.", at=ago(17), emergency_return_minutes=90)
        script.decide(under_way, at=ago(7))
        script.start(under_way)

        replaced = self._planned("NORTH", "BIO1", 14, 2)
        script.maintenance(
            replaced,
            "Boiler inspection.",
            at=ago(6),
            kind=Kind.WITH_REPLACEMENT,
            replacements=[script.share(self.fleet["NORTH", "RSV2"], replaced.mw)],
            emergency_return_minutes=12 * 60,
        )
        script.decide(replaced, at=ago(2))
        script.change(
            replaced,
            "The contractor starts a day later, and has found more tubes to replace.",
            at=self.hour - 4 * HOUR,
            start_at=replaced.start_at + DAY,
            end_at=replaced.end_at + 3 * DAY,
        )

    def _queue(self) -> None:
        """Cover to decide, and a request of each kind, in and out of turn."""
        script, ago, fleet = self.script, self._ago, self.fleet
        for sc, suffix, spare in (("COAST", "BESS1", "RSV1"), ("VALLEY", "LOC1", "LOC2")):
            filed = self._out(sc, suffix, 5, 6)
            script.forced(filed, "PLANT_TROUBLE", FAULTS[filed.unit.technology][1])
            script.cover(
                filed, fleet[sc, spare], filed.mw, at=self.now - 15 * MINUTE, approve=False
            )

        large = self._planned("DESERT", "CC2", 3, 3)
        script.maintenance(large, "Borescope inspection.", at=ago(11), emergency_return_minutes=480)
        script.act(outages.study_outage, large, at=ago(1), by="coordinator")
        asked = script.maintenance(self._planned("NORTH", "HYD1", 5, 3), "Oil change.", at=ago(9))
        question = "Could the unit stay available for the evening peak of the second day?"
        script.act(add_comment, asked, at=ago(2), by="coordinator", text=question)
        script.act(add_comment, asked, at=ago(1), text="Not once it is drained. The plan is here.")
        script.act(attach, asked, at=ago(1), file=ContentFile(WORK_PLAN, "work-plan.txt"))
        held = script.maintenance(self._planned("COAST", "CC1", 40, 6), "Overhaul.", at=ago(2))
        reason = "Held until the month's demand forecast is firmer."
        script.act(outages.hold_outage, held, at=ago(1), by="coordinator", reason=reason)
        script.maintenance(
            self._planned("VALLEY", "CC1", 85, 12),
            "Hot gas path overhaul.",
            at=ago(3),
            kind=Kind.PLANNED_MAINTENANCE,
        )
        script.maintenance(
            self._planned("VALLEY", "BESS2", 2, 0),
            "A coolant pump is close to failing.",
            at=self.hour - 2 * HOUR,
            kind=Kind.SHORT_NOTICE,
            immediate_repair=True,
        )
        broken = self._out("COAST", "BIO1", 70, 25)
        script.forced(broken, "PLANT_TROUBLE", FAULTS["biomass"][1])
        script.maintenance(
            self._planned("COAST", "BIO1", 10, 15),
            "Retubing the boiler while it is down.",
            at=self.hour - 6 * HOUR,
            follows=broken,
            link=Link.CONVERSION,
        )

    def _flags(self) -> None:
        """A late report, a decision out of turn, an overrun, and an outage after a denial."""
        script, ago = self.script, self._ago
        late = self._out("DESERT", "BESS1", 30, 2, 2)
        script.forced(late, "PLANT_TROUBLE", FAULTS["storage"][0], delay=5 * HOUR)

        urgent = script.maintenance(self._planned("VALLEY", "CT2", 4, 1), "Stack test.", at=ago(8))
        reason = "The air district's test crew is booked for that day only."
        script.decide(urgent, at=self.hour - 20 * HOUR, reason=reason)

        night = self._planned("COAST", "CT2", -3, 0)
        night.start_at = wall_clock(self.date - 3 * DAY, 22)
        night.end_at = wall_clock(self.date - 2 * DAY, 6)
        script.maintenance(night, "Compressor wash.", at=ago(15), kind=Kind.OFF_PEAK)
        script.decide(night, at=ago(10))
        script.start(night)
        script.run(outages.follow_clock, at=night.end_at + 61 * MINUTE)
        script.finish(night, late=12 * HOUR)

        refused = self._planned("DESERT", "CT1", -1, 2)
        script.maintenance(refused, "Replacing the fuel gas valve.", at=ago(20))
        script.decide(refused, at=ago(19), approve=False, reason="The margin is thin that week.")
        taken_anyway = Filed(refused.unit, refused.start_at + HOUR, refused.end_at, refused.mw)
        script.forced(taken_anyway, "PLANT_TROUBLE", FAULTS["gas"][1])
        script.explain(taken_anyway, FAULTS["gas"][1], at=taken_anyway.start_at + 6 * HOUR)
