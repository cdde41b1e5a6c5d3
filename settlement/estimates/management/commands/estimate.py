from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.commands import check_writable, progress_bar
from outages.platform.errors import RuleBroken
from outages.platform.progress import part_of
from settlement.charges.report import report_of
from settlement.estimates.services import load_public_reports
from settlement.statements.computing.amounts import choose_rules
from settlement.statements.management.commands import settle

MOST_WARNINGS = 10


class Command(settle.Command):
    help = "Estimate months from CAISO's public outage reports alone, and list what was assumed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("months", metavar="MONTH[:MONTH]", help="such as 2024-07")
        parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help="or folder, or zip")
        parser.add_argument("--out", metavar="FILE", help="for the lines; - is standard output")
        parser.add_argument("--report", metavar="FILE", help="for one HTML page of the charges")

    def handle(self, **options: Any) -> None:
        months, out = settle.parse_months(options["months"]), options["out"]
        for month in months:
            choose_rules(month)
        page = options.get("report")
        if page and out and Path(page).resolve() == Path(out).resolve():
            raise RuleBroken.because("report", "Give --out and --report different files.")
        for each in (out, page):
            check_writable(each or "-")
        with progress_bar() as report:
            assumptions, warnings = load_public_reports(
                actor=Actor.system("command"),
                now=timezone.now(),
                months=months,
                paths=[Path(each) for each in options["files"]],
                report=part_of(report, 0, 0.7),
            )
            runs = self.settle(months, part_of(report, 0.7, 1))
        for warning in warnings[:MOST_WARNINGS]:
            self.say(f"Warning: {warning}")
        if len(warnings) > MOST_WARNINGS:
            self.say(f"There are {len(warnings) - MOST_WARNINGS:,} more warnings.")
        values = {
            f"{each['label']}: {each['value']} {each['unit']}".strip(): None
            for run in runs
            for each in run.values
            if each["standing"] == "assumed"
        }
        self.say("Assumed:")
        for assumption in (*assumptions, *values):
            self.say(f"  {assumption}")
        self.report_runs(runs, out)
        if page:
            text = report_of(runs, [*assumptions, *values], now=timezone.now())
            self.write_text(page, text, kept="The runs are stored, but ")
