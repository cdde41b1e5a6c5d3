from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from django.core.management import CommandParser

from outages.platform.clock import check_year, wall_clock
from outages.platform.commands import DeskCommand, check_writable
from outages.platform.errors import RuleBroken
from outages.platform.files.findings import Findings
from outages.platform.units import HOUR_SECONDS, count_text, mwh
from settlement.ucap import hour_files, rates
from settlement.ucap.formulas import merged

COLUMNS = ("resource_id", "nature_of_work", "outage_mwh")


class Command(DeskCommand):
    help = "Write forced-outage MWh by resource and nature of work, over a list of hours, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("first_day", metavar="FIRST_DAY", help="such as 2024-06-01")
        parser.add_argument("last_day", metavar="LAST_DAY", help="included")
        parser.add_argument("--hours", metavar="FILE", required=True, help="as the CPUC staff's")
        parser.add_argument("--out", metavar="FILE", required=True, help="- is standard output")

    def handle(self, *, first_day: str, last_day: str, hours: str, out: str, **_: Any) -> None:
        first, last = _parse_day(first_day), _parse_day(last_day)
        if last < first:
            raise RuleBroken.because("day", f"{last} is before {first}. Put the earlier day first.")
        check_writable(out)
        findings = Findings([str(hours)])
        start, end = (int(at.timestamp()) for at in (wall_clock(first), wall_clock(last, 24)))
        listed = np.clip(hour_files.read_windows(Path(hours), findings), start, end)
        if not len(windows := merged(map(tuple, listed.tolist()))):
            raise RuleBroken.because(
                "hours", f"{hours} has no assessed hour from {first} to {last}."
            )
        totals = rates.by_resource_and_nature(windows)
        self.write_csv(out, [COLUMNS, *((*key, mwh(totals[key])) for key in sorted(totals))])
        for warning in findings.warnings:
            self.say(warning)
        count = int((windows[:, 1] - windows[:, 0]).sum()) // HOUR_SECONDS
        self.say(f"{count_text(len(totals), 'row')}, over {count_text(count, 'hour')}.")


def _parse_day(text: str) -> date:
    try:
        check_year(day := date.fromisoformat(text))
    except ValueError:
        raise RuleBroken.because("day", f"{text!r} is not a day. Write it as 2024-06-01.") from None
    return day
