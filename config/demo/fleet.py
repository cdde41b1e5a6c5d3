"""Sixty invented resources and their supply plans, loaded as files like any others."""

import csv
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from random import Random

from config.demo.accounts import SCS
from outages.platform.accounts.actors import Actor
from outages.platform.files.loading import load_files
from outages.tariff.months import Month

PLACES = {
    "NORTH": ("Alder", "Birch", "Cedar", "Laurel", "Spruce"),
    "COAST": ("Breaker", "Dune", "Harbor", "Kelp", "Tidewater"),
    "VALLEY": ("Almond", "Barley", "Clover", "Orchard", "Walnut"),
    "DESERT": ("Agave", "Basalt", "Juniper", "Mesa", "Yucca"),
}
FLEXIBLE_BATTERY = ("DESERT", "RSV2")
INTERTIE, STANDBY = "DEMO_TIE", "SBY1"
AREAS = {"NORTH": "Bay Area", "COAST": "LA Basin", "VALLEY": "Fresno", "DESERT": "San Diego-IV"}

FAULTS = {
    "gas": ("Turbine tripped on high vibration.", "Fuel gas valve failed its stroke test."),
    "storage": ("Inverter blocks offline after a fault.", "Cooling failed in several enclosures."),
    "geothermal": ("Steam supply line leaking.", "Cooling tower fan gearbox failed."),
    "biomass": ("Fuel conveyor belt torn.", "Boiler tube leak."),
}

# Each SC has one of each: ID suffix, name, technology, PMax range, and the percent sold as RA.
UNITS = (
    ("CC1", "Combined Cycle 1", "gas", (380, 620), 100),
    ("CC2", "Combined Cycle 2", "gas", (240, 420), 100),
    ("CT1", "Peaker 1", "gas", (90, 110), 100),
    ("CT2", "Peaker 2", "gas", (45, 100), 100),
    ("BESS1", "Battery 1", "storage", (100, 200), 100),
    ("BESS2", "Battery 2", "storage", (40, 90), 100),
    ("HYD1", "Hydro 1", "hydro", (60, 160), 90),
    ("GEO1", "Geothermal", "geothermal", (40, 80), 100),
    ("BIO1", "Biomass", "biomass", (15, 40), 100),
    ("LOC1", "Local Peaker", "gas", (45, 60), 100),
    ("LOC2", "Local Battery", "storage", (70, 90), 20),
    ("RSV1", "Reserve Turbine", "gas", (200, 260), 0),
    ("RSV2", "Reserve Battery", "storage", (120, 160), 25),
    ("SOL1", "Solar", "solar", (100, 250), 15),
    ("WND1", "Wind", "wind", (80, 200), 20),
)


@dataclass(frozen=True)
class Unit:
    code: str
    name: str
    sc: str
    suffix: str
    technology: str
    pmax_mw: int
    ra_mw: int
    lse: str = ""

    @property
    def is_local(self) -> bool:
        return self.suffix.startswith("LOC")

    @property
    def pmin_mw(self) -> int:
        """Storage charges as fast as it discharges."""
        if self.technology == "storage":
            return -self.pmax_mw
        return self.pmax_mw // 4 if self.suffix.startswith("CC") else 0

    @property
    def flexible_mw(self) -> int:
        """The first peakers sell flexible RA, and one battery sells more of it than its PMax."""
        if (self.sc, self.suffix) == FLEXIBLE_BATTERY:
            return self.pmax_mw * 3 // 2
        return self.ra_mw // 2 if self.suffix == "CT1" else 0


Fleet = dict[tuple[str, str], Unit]
"""By SC and ID suffix."""


def invent_fleet(random: Random) -> list[Unit]:
    units = []
    for sc in SCS:
        for index, (suffix, name, technology, sizes, sold_pct) in enumerate(UNITS):
            place = PLACES[sc][index // 3]
            pmax_mw = 5 * (random.randint(*sizes) // 5)
            code = f"{place[:6].upper()}_{index // 3 + 1}_{suffix}"
            ra_mw = pmax_mw * sold_pct // 100
            facts = technology, pmax_mw, ra_mw, f"LSE{index % 3 + 1}"
            units.append(Unit(code, f"{place} {name}", sc, suffix, *facts))
    return units


def standby_units() -> list[Unit]:
    """Where maintenance needs substitutes, each SC keeps one. North's is too small for all."""
    return [
        Unit(f"{place.upper()}_6_{STANDBY}", f"{place} Standby", sc, STANDBY, "gas", pmax_mw, 0)
        for sc, pmax_mw in zip(SCS, (200, 700, 700, 700), strict=True)
        for place in PLACES[sc][:1]
    ]


def load_fleet(units: list[Unit], months: list[Month], *, actor: Actor, now: datetime) -> None:
    tables: dict[str, Iterable[Sequence[object]]] = {
        "resources": _resource_rows(units),
        "supply_plans": plan_rows(units, months),
        **_rating_tables(units, months),
    }
    load_rows(tables, actor=actor, now=now)


def load_rows(
    tables: Mapping[str, Iterable[Sequence[object]]], *, actor: Actor, now: datetime
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for kind, rows in tables.items():
            path = Path(folder, f"demo-{kind}.csv")
            with path.open("w", newline="") as file:
                csv.writer(file).writerows(rows)
            load_files(actor=actor, now=now, kind=kind, paths=[path])


def _resource_rows(units: list[Unit]) -> Iterator[Sequence[object]]:
    yield (
        *("resource_id", "name", "sc", "technology", "pmax_mw", "pmin_mw", "startup_minutes"),
        *("local_area", "bus", "scheduling_point", "ramp_mw_per_minute", "flexible_category"),
    )
    for unit in units:
        minutes = 180 if unit.suffix.startswith("CC") else 10
        place = (AREAS[unit.sc], f"{unit.sc} 230 kV") if unit.is_local else ("", "")
        flexibility = (max(unit.pmax_mw // 20, 1), 1) if unit.technology == "gas" else ("", "")
        yield (
            *(unit.code, unit.name, unit.sc, unit.technology, unit.pmax_mw, unit.pmin_mw, minutes),
            *(*place, INTERTIE if unit.suffix == "WND1" else "", *flexibility),
        )


def plan_rows(units: list[Unit], months: list[Month]) -> Iterator[Sequence[object]]:
    yield (
        *("resource_id", "start_date", "end_date", "system_mw", "local_mw", "lse"),
        *("flexible_mw", "flexible_category"),
    )
    for unit in units:
        sold = (0, unit.ra_mw) if unit.is_local else (unit.ra_mw, 0)
        for month in months if unit.ra_mw else ():
            flexible = (unit.flexible_mw, 2) if unit.flexible_mw else (0, "")
            yield (
                unit.code,
                month.first_date,
                month.last_date,
                *sold,
                unit.lse,
                *flexible,
            )


def _rating_tables(units: list[Unit], months: list[Month]) -> dict[str, list[Sequence[object]]]:
    """Solar and wind qualify for little more than they have sold."""
    variable = [unit for unit in units if unit.technology in ("solar", "wind")]
    batteries = [unit for unit in units if unit.suffix == "RSV2"]
    imports, must_run = [u for u in variable if u.suffix == "WND1"], batteries[1]
    return {
        "nqc": [
            ("resource_id", "month", "nqc_mw"),
            *((u.code, month, u.ra_mw + 10) for u in variable for month in months),
        ],
        "efc": [
            ("resource_id", "month", "efc_mw"),
            *((u.code, month, u.pmax_mw - u.pmin_mw) for u in batteries for month in months),
        ],
        "import_allocations": [
            ("sc", "scheduling_point", "month", "mw"),
            *((u.sc, INTERTIE, month, u.ra_mw + 5) for u in imports for month in months),
        ],
        "rmr": [
            ("resource_id", "start_date", "end_date", "mw"),
            (must_run.code, months[0].first_date, months[-1].last_date, 50),
        ],
    }
