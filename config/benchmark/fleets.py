"""The data: the real rows as they are, tenfold or moved to today, and invented bids."""

import csv
import gzip
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from itertools import chain
from pathlib import Path
from random import Random

from config.benchmark.harness import Cost, Site, rows_of
from outages.platform.errors import RuleBroken

Row = list[str]
MONTHS, MIDDLE_DATE = "2024-01:2024-10", date(2024, 7, 15)
BIDDERS, BID_MONTH = 1500, "2024-07"


@dataclass(frozen=True)
class Fleet:
    """A folder of resources and plans, and one of outage reports if that is another."""

    folder: Path
    reports_folder: Path | None = None

    @classmethod
    def found_in(cls, folder: Path, reports_folder: Path | None = None) -> "Fleet":
        fleet = cls(folder, reports_folder)
        if not (folder / "resources.csv").exists():
            raise RuleBroken.because("data", f"{folder} needs resources.csv and supply_plans.csv.")
        if not fleet.reports:
            raise RuleBroken.because("data", f"{reports_folder or folder} needs outages-*.csv.gz.")
        return fleet

    @classmethod
    def real(cls, data: Path) -> "Fleet":
        return cls.found_in(data / "fleet-2024", data / "caiso-2024")

    @property
    def reports(self) -> list[Path]:
        return sorted((self.reports_folder or self.folder).glob("outages-*.csv.gz"))

    def register(self, site: Site) -> Site:
        for kind in ("resources", "supply_plans"):
            site.run("load", kind, self.folder / f"{kind}.csv")
        return site

    def load(self, site: Site) -> Cost:
        return site.run("load", "outages", *self.reports)

    def rewritten(self, folder: Path, change: Callable[[str, Row], Iterable[Row]]) -> "Fleet":
        """`change` takes the first word of a file's name, and one of its rows."""
        folder.mkdir()
        for path in (
            self.folder / "resources.csv",
            self.folder / "supply_plans.csv",
            *self.reports,
        ):
            header, kind = next(rows := rows_of(path)), path.stem.partition("-")[0]
            _write(folder / path.name, header, (new for row in rows for new in change(kind, row)))
        return Fleet(folder)


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    packs = path.suffix == ".gz"
    with gzip.open(path, "wt", 1, newline="") if packs else path.open("w", newline="") as text:
        csv.writer(text).writerows(chain([header], rows))


def multiplied(real: Fleet, folder: Path, times: int) -> Fleet:
    def copies(kind: str, row: Row) -> Iterable[Row]:
        named = (0, 2) if kind == "outages" else (0,)
        for copy in range(times):
            yield [f"{cell}_{copy}" if at in named else cell for at, cell in enumerate(row)]

    return real.rewritten(folder, copies)


def moved_to(real: Fleet, folder: Path, today: date) -> Fleet:
    """By whole weeks, so that today has a summer's history behind it and outages ahead of it."""
    shift = timedelta(weeks=(today - MIDDLE_DATE).days // 7)

    @cache
    def later(text: str) -> str:
        moved = datetime.fromisoformat(text) + shift
        return f"{moved.isoformat()}-07:00" if ":" in text else str(moved.date())

    def move(kind: str, row: Row) -> Iterable[Row]:
        dated = {"outages": (5, 6), "supply_plans": (1, 2), "resources": (5,)}[kind]
        yield [later(cell) if cell and at in dated else cell for at, cell in enumerate(row)]

    return real.rewritten(folder, move)


def with_bids(folder: Path) -> Fleet:
    """Invented: a third sell flexible RA, all bid in every hour, and each has a few outages."""
    folder.mkdir()
    random, days = Random(8), [f"{BID_MONTH}-{day:02}" for day in range(1, 32)]
    units = {f"UNIT_{number:04}": random.randrange(20, 400) for number in range(BIDDERS)}
    _write(
        folder / "resources.csv",
        ("resource_id", "name", "sc", "technology", "pmax_mw", "pmin_mw"),
        ((code, code, f"SC{mw % 40}", "gas", mw, mw // 10) for code, mw in units.items()),
    )
    _write(
        folder / "supply_plans.csv",
        (
            "resource_id",
            "start_date",
            "end_date",
            "system_mw",
            "local_mw",
            "flexible_mw",
            "flexible_category",
        ),
        (
            (code, days[0], days[-1], mw, 0, mw // 2 * (mw % 3 == 0), 1 + mw % 2)
            for code, mw in units.items()
        ),
    )
    _write(
        folder / "outages-1.csv.gz",
        (
            *("OUTAGE MRID", "RESOURCE ID", "OUTAGE TYPE", "NATURE OF WORK"),
            *("CURTAILMENT START DATE TIME", "CURTAILMENT END DATE TIME", "CURTAILMENT MW"),
        ),
        (
            (
                f"{code}_{day}",
                code,
                "FORCED",
                "PLANT_TROUBLE",
                f"{day} 09:17",
                f"{day} 20:41",
                mw // 2,
            )
            for code, mw in units.items()
            for day in random.sample(days, 4)
        ),
    )
    _write(
        folder / "bids.csv",
        ("resource_id", "trade_date", "hour_ending", "market", "self_schedule_mw", "offered_mw"),
        (
            (code, day, hour, market, mw // 4 * (draw < 0.1), mw if draw < 0.9 else int(mw * draw))
            for code, mw in units.items()
            for day in days
            for hour in range(1, 25)
            for market in ("DA", "RT")
            for draw in [random.random()]
        ),
    )
    return Fleet(folder)
