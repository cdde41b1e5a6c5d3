import os
import platform
import tempfile
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from config.benchmark import batch, cover, online, starts
from config.benchmark.fleets import Fleet
from config.benchmark.harness import Site
from outages.platform.errors import RuleBroken

SUITES = {
    "real": batch.real_rows,
    "starts": starts.starts,
    "bids": batch.bids,
    "tenfold": batch.tenfold,
    "pages": online.pages,
    "overviews": online.overviews,
    "tenfold-pages": online.tenfold_pages,
    "cover": cover.cover_plan,
    "crowd": online.crowd,
}


class Command(BaseCommand):
    help = "Measure speed and memory in throwaway installations, and print a Markdown table."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "data", metavar="FOLDER", type=Path, help="with caiso-2024/, fleet-2024/ and cpuc/"
        )
        parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES))
        parser.add_argument("--repeat", type=int, default=5, help="runs behind each median")

    def handle(self, *, data: Path, only: list[str], repeat: int, **_: Any) -> None:
        Fleet.real(data)
        if repeat < 1:
            raise RuleBroken.because("repeat", "--repeat must be 1 or more.")
        machine = (
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
        )
        self.stdout.write(f"{machine}\n\n| Work | Measured | Target | Met |\n|---|---|---|---|")
        with tempfile.TemporaryDirectory(prefix="radesk-benchmark-") as folder:
            (empty := Site(Path(folder, "empty"))).run("migrate")
            bench = batch.Bench(data.resolve(), empty, repeat)
            for suite in (suite for name, suite in SUITES.items() if name in only):
                for each in suite(bench):
                    verdict = {True: "yes", False: "**no**", None: ""}[each.is_met]
                    self.stdout.write(
                        f"| {each.work} | {each.measured} | {each.target} | {verdict} |"
                    )
                    self.stdout.flush()
