"""The formulas of one instant, written out with its numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from outages.platform.units import MINUS, OVER, TIMES, WATTS_PER_MW, number_text, round_half_up
from settlement.availability.basis import FIRST_METHOD, METHOD
from settlement.availability.outcomes import Amount
from settlement.availability.series import NONE
from settlement.availability.units import FLEXIBLE, GENERIC
from settlement.statements.explaining.arithmetic import Step

FORMULAS = {
    "ceiling": ("Ceiling", "max(PMax {pmax} - {excused} excused, 0)", "40.9.3.4"),
    "capability": (
        "Capability",
        "max(PMax {pmax} - {excused} excused - {counted} counted, 0)",
        "40.9.3.5",
    ),
    "net": (
        "Generic, net of overlap",
        "max({owed_generic} - {owed_flexible} flexible, 0)",
        "40.9.3.3",
    ),
    "top": (
        "Offered",
        "min(max({self_schedule} self-scheduled, {offered} bid), capability {capability})",
        "40.9.3.1(b)",
    ),
    "economic": (
        "Economic",
        "max({top} - floor {floor}, 0), by PMin {pmin} and any self-schedule",
        "40.9.3.2(d)",
    ),
    "met_flexible": (
        "Flexible met",
        "min({owed_flexible} owed, {economic} economic)",
        "40.9.3.2(b)",
    ),
    "met_generic": (
        "Generic met",
        "min({net} owed, {top} offered - {met_flexible} flexible)",
        "40.9.3.1(b)",
    ),
}
_RANGE = (
    "Flexible range",
    "max(PMax {pmax} - {flexible_excused} excused - (lowest {lowest_excused}), 0), by PMin {pmin}",
    "40.9.3.2(d)",
)
_CHARGING_FORMULAS = {
    "economic": (
        "Economic",
        "max({top} - (floor {floor}), 0), by its bid and its lowest output of {lowest}",
        "40.9.3.2(d)",
    ),
    "met_generic": (
        "Generic met",
        "max(min({net} owed, {top} offered, {top} - min(floor {floor}, 0) - {met_flexible} "
        "flexible), 0)",
        "40.9.3.1(b)",
    ),
}
_CAPPED_FORECAST = (
    "Flexible owed, by its forecast",
    "min({limited_flexible}, {shown_flexible} shown * forecast {forecast} / EFC {efc}), with the "
    "forecast capped at {flexible_ceiling}",
    "40.9.3.2(f)",
)
FORECAST_FORMULAS = {
    "owed_flexible": (
        "Flexible owed, by its forecast",
        "min({shown_flexible}, forecast {forecast} * {shown_flexible} / EFC {efc})",
        "40.9.3.2(f)",
    ),
    "met_flexible": (
        "Flexible met",
        "{owed_flexible} owed * min({economic} economic, forecast {forecast}) / {forecast}",
        "40.9.3.2(f)",
    ),
}
SCP_FORMULAS = {
    "capability": ("Capability", "max(PMax {pmax} - {counted} on forced outage, 0)", "40.9.4.2"),
    "derated": (
        "NQC, de-rated",
        "NQC {nqc} * the hour's mean capability / PMax {pmax}",
        "40.9.4.2(2)",
    ),
    "owed": ("Owed", "RA {ra} - {waived} exempt", "40.9.2(2)"),
    "met": ("Met", "{available} available * {owed} owed / RA {ra}", "40.9.4.2.2"),
}


class Instant:
    def __init__(self, watts: Mapping[str, Amount], method: int = METHOD) -> None:
        self.watts, self.is_first_method = watts, method == FIRST_METHOD
        self.mw = {
            name: number_text(round_half_up(Fraction(each, WATTS_PER_MW), 6))
            for name, each in watts.items()
        }

    def step(self, key: str, name: str, formula: str, section: str) -> Step:
        for plain, sign in ((" - ", MINUS), (" * ", TIMES), (" / ", OVER)):
            formula = formula.replace(plain, f" {sign} ")
        return Step(name, formula.format(**self.mw), f"{self.mw[key]} MW", section)

    def _owed(self, key: str, product: str, prefix: str) -> Step:
        name, is_exempt = f"{product.capitalize()} owed", self.watts[f"{prefix}exempt"]
        if is_exempt and (self.is_first_method or not self.watts[f"{prefix}held"]):
            return self.step(key, name, "It is exempt", "40.9.2")
        if not self.watts[f"is_{product}_hour"]:
            return self.step(key, name, "This is not one of its assessment hours", "40.9.3")
        own = f"{{{prefix}committed}} committed"
        if is_exempt:
            own = f"its own RA, which is exempt, as 0 + {{{prefix}backstop}} backstop"
        elif self.watts[f"{prefix}waived"]:
            own += f" - {{{prefix}waived}} exempt"
        limit = "range {range}" if prefix and not self.is_first_method else "ceiling {ceiling}"
        formula = (
            f"max(min({own} + {{{prefix}moved_in}} moved in, {limit}) - "
            f"{{{prefix}moved_out}} moved out, 0)"
        )
        return self.step(key, name, formula, "40.9.4(a)")

    def _formulas(self) -> dict[str, tuple[str, str, str]]:
        found = (
            FORMULAS | {"range": _RANGE} | (_CHARGING_FORMULAS if self.watts["pmin"] < 0 else {})
        )
        if self.watts["forecast"] != NONE:
            found |= FORECAST_FORMULAS
            found |= {} if self.is_first_method else {"owed_flexible": _CAPPED_FORECAST}
        return found

    def _with_late(self, step: Step, name: str) -> Step:
        if not self.watts.get(name):
            return step
        working = (
            f"{step.working}, with {self.mw[name]} moved in after the cut-off taken as offered"
        )
        return replace(step, working=working, section="40.9.3.1(b)(2)")

    def raaim_steps(self, product: str, *, has_flexible: bool) -> Iterator[Step]:
        follows, formulas = self.watts["forecast"] != NONE, self._formulas()

        def step(key: str) -> Step:
            return self.step(key, *formulas[key])

        yield from map(step, ("ceiling", "capability"))
        if product != FLEXIBLE:
            yield self._owed("owed_generic", GENERIC, "")
        if not has_flexible:
            yield step("top")
            met = self.step("met_generic", "Met", "min({net} owed, {top} offered)", "40.9.3.1(b)")
            yield self._with_late(met, "late")
            return
        if not self.is_first_method:
            yield step("range")
        yield self._owed("limited_flexible" if follows else "owed_flexible", FLEXIBLE, "flexible_")
        yield from map(step, (*["owed_flexible"] * follows, "top", "economic"))
        yield self._with_late(step("met_flexible"), "flexible_late")
        if product != FLEXIBLE:
            yield step("net")
            yield self._with_late(step("met_generic"), "late")

    def scp_steps(self) -> Iterator[Step]:
        own, section = "capability {capability}", "40.9.4.2"
        yield self.step("capability", *SCP_FORMULAS["capability"])
        if "offered" in self.watts:
            own, section = "min({offered} bid day-ahead, capability {capability})", "40.9.7.2"
            own = "{deemed} deemed met" if self.watts["deemed"] else own
        elif "output" in self.watts:
            own = "max({output} delivered, {derated} de-rated NQC)"
            yield self.step("derated", *SCP_FORMULAS["derated"])
        formula = f"min(RA {{ra}}, {own} + {{delivered}} from substitutes)"
        yield self.step("available", "Available", formula, section)
        if self.watts["waived"]:
            yield from (self.step(key, *SCP_FORMULAS[key]) for key in ("owed", "met"))
