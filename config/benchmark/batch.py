"""Loading and settling: whole commands, start-up included, against a baseline of the same run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from config.benchmark import fleets
from config.benchmark.fleets import Fleet
from config.benchmark.harness import Cost, Finding, Site, bare_copy, rows_of
from outages.platform.errors import Conflict

HOURS = Path("cpuc", "availability_assessment_hours_2022-2024.csv")
MOST_MEGABYTES, TIMES, MOST_SLOWDOWN = 1000, 10, 12


@dataclass
class Bench:
    data: Path
    empty: Site
    """Migrated, and copied for each measurement."""
    repeats: int
    costs: dict[str, Cost] = field(default_factory=dict)

    @property
    def real(self) -> Fleet:
        return Fleet.real(self.data)

    def path(self, name: str) -> Path:
        return self.empty.home.with_name(name)

    def against_baseline(
        self, work: str, most: float, run: Callable[[], Cost], *, is_capped: bool = False
    ) -> Finding:
        """The two take turns, since a machine's speed drifts."""
        pairs = [
            (bare_copy(self.real.reports, self.path("bare.db")), run()) for _ in range(self.repeats)
        ]
        baseline, cost = (Cost.typical(each) for each in zip(*pairs, strict=True))
        self.costs[work], ratio = cost, cost.seconds / baseline.seconds
        return Finding(
            work,
            f"{cost.seconds:.2f} s = {ratio:.2f} x {baseline.seconds:.2f} s"
            + f", {cost.megabytes:,.0f} MB" * bool(cost.megabytes),
            f"{most} x" + ", 1 GB" * is_capped,
            ratio <= most and (cost.megabytes < MOST_MEGABYTES or not is_capped),
        )


LOAD, SETTLE = "Load the real rows", "Settle the ten months"


def _settle(bench: Bench, loaded: Site, months: str = fleets.MONTHS) -> Cost:
    return loaded.copy("settled").run("settle", months, "--out", bench.path("lines.csv"))


def real_rows(bench: Bench) -> Iterator[Finding]:
    registered, loaded = (
        bench.real.register(bench.empty.copy("registered")),
        Site(bench.path("loaded")),
    )
    yield bench.against_baseline(
        LOAD, 1.7, lambda: bench.real.load(registered.copy("loaded")), is_capped=True
    )
    settled = bench.against_baseline(SETTLE, 1, lambda: _settle(bench, loaded), is_capped=True)
    if list(rows_of(bench.path("lines.csv"))) != list(rows_of(_expected(bench))):
        raise Conflict.because("benchmark", "The lines differ from expected-settlement.csv.")
    yield settled
    rates = ("outage_rates", "2024-06-01", "2024-10-31", "--hours", bench.data / HOURS)
    yield bench.against_baseline(
        "`outage_rates`, June to October",
        0.5,
        lambda: loaded.run(*rates, "--out", bench.path("rates.csv")),
    )


def _expected(bench: Bench) -> Path:
    return bench.real.folder / "expected-settlement.csv"


def _charges(path: Path) -> Decimal:
    column = next(rows := rows_of(path)).index("charge_usd")
    return sum((Decimal(row[column]) for row in rows), Decimal(0))


def bids(bench: Bench) -> Iterator[Finding]:
    fleet = fleets.with_bids(bench.path("bidders"))
    fleet.load(site := fleet.register(bench.empty.copy("with-bids")))
    cost = site.run("load", "bids", fleet.folder / "bids.csv")
    yield Finding(
        f"Load {fleets.BIDDERS * 744 * 2:,} bids", f"{cost.seconds:.1f} s, {cost.megabytes:,.0f} MB"
    )
    work = f"Settle {fleets.BIDDERS:,} resources with bids"
    yield bench.against_baseline(work, 3, lambda: _settle(bench, site, fleets.BID_MONTH))


def tenfold(bench: Bench) -> Iterator[Finding]:
    """Each is run once."""
    if SETTLE not in bench.costs:
        yield from real_rows(bench)
    fleet = fleets.multiplied(bench.real, bench.path("tenfold"), TIMES)
    site = fleet.register(bench.empty.copy("tenfold-site"))
    costs = {LOAD: fleet.load(site), SETTLE: _settle(bench, site)}
    if _charges(bench.path("lines.csv")) != TIMES * _charges(_expected(bench)):
        raise Conflict.because("benchmark", "The charges are not ten times the real fleet's.")
    for work, cost in costs.items():
        once = bench.costs[work]
        time, memory = cost.seconds / once.seconds, cost.megabytes / once.megabytes
        yield Finding(
            f"{work}, tenfold",
            f"{cost.seconds:.0f} s = {time:.1f} x, {cost.megabytes:,.0f} MB = {memory:.1f} x",
            f"{MOST_SLOWDOWN} x the time, 1 GB",
            time <= MOST_SLOWDOWN and cost.megabytes < MOST_MEGABYTES,
        )
