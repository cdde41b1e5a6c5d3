from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.commands import DeskCommand, check_writable, progress_bar
from outages.platform.errors import RuleBroken
from outages.platform.lanes import two_lanes
from outages.platform.progress import Report
from outages.platform.units import count_text, usd_text
from outages.tariff import formats
from outages.tariff.months import Month
from settlement.statements.computing.amounts import choose_rules
from settlement.statements.explaining import export
from settlement.statements.issuing import runs
from settlement.statements.models import Line, Run


class Command(DeskCommand):
    help = "Store a draft run for each month, in order, and write its lines as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("months", metavar="MONTH[:MONTH]", help="such as 2024-01:2024-10")
        parser.add_argument("--rules", metavar="NAME", help="default: those in force that month")
        parser.add_argument("--standard", metavar="PCT", help="for scp; default: from history")
        parser.add_argument("--out", metavar="FILE", required=True, help="- is standard output")

    def handle(self, *, months: str, rules: str | None, out: str, **options: Any) -> None:
        wanted = parse_months(months)
        asked: dict[str, Any] = {
            "rules": rules,
            "standard_pct": _parse_standard(options["standard"]),
        }
        for month in wanted:
            choose_rules(month, rules, asked["standard_pct"])
        check_writable(out)

        step = partial(_settle_month, wanted, **asked)
        with two_lanes(step, len(wanted)) as settle_all, progress_bar() as report:
            ids = settle_all(report)
        self.report_runs(_runs(ids), out)

    def settle(self, months: list[Month], report: Report, **asked: Any) -> list[Run]:
        """For a command that has a progress bar already, and so gets one lane."""
        with two_lanes(partial(_settle_month, months, **asked), len(months)) as settle_all:
            return _runs(settle_all(report))

    def report_runs(self, runs: list[Run], out: str | None) -> None:
        if out:
            rows = export.line_rows(Line.objects.filter(run__in=runs))
            self.write_csv(out, [export.COLUMNS, *rows], kept="The runs are stored, but ")
        said = set()
        for run in runs:
            for pool in run.pools.order_by("pk"):
                lines = count_text(pool.lines.count(), f"{pool.product} line")
                self.say(
                    f"{run} ({run.edition}): {lines}, "
                    f"{usd_text(pool.charges_usd)} charged, {usd_text(-pool.payments_usd)} paid, "
                    f"{usd_text(pool.closing_usd)} left."
                )
            for note in run.notes:
                if note not in said:
                    said.add(note)
                    self.say(f"  {note}")
        self.say("These are RA Desk's figures from the records on file, not CAISO's.")


def _settle_month(
    months: list[Month],
    index: int,
    await_earlier: Callable[[], None],
    report: Report,
    **asked: Any,
) -> int:
    run = runs.settle_now(
        actor=Actor.system("command"),
        now=timezone.now(),
        month=months[index],
        report=report,
        await_earlier=await_earlier,
        **asked,
    )
    return run.pk


def _runs(ids: list[int]) -> list[Run]:
    found = Run.objects.in_bulk(ids)
    return [found[pk] for pk in ids]


def parse_months(text: str) -> list[Month]:
    first, colon, last = text.partition(":")
    try:
        months = Month.parse(first).through(Month.parse(last if colon else first))
    except ValueError as fault:
        raise RuleBroken.because("month", str(fault)) from None
    if not months:
        raise RuleBroken.because("month", f"{last} is before {first}. Put the earlier month first.")
    return months


def _parse_standard(text: object) -> Decimal | None:
    try:
        return None if text is None else formats.percent(str(text).strip().removesuffix("%"))
    except ValueError:
        message = f"--standard {text} is not a percentage. Give one such as 96."
        raise RuleBroken.because("standard", message) from None
