import re
from typing import Any

from django.core.management import CommandParser

from outages.platform.accounts.actors import Actor
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.commands import DeskCommand, check_writable
from outages.platform.database import consistent_read
from outages.platform.errors import RuleBroken
from outages.platform.memo import remembering
from outages.platform.units import count_text, names_text
from settlement.qualifying import figures


class Command(DeskCommand):
    help = "Write a year's computed NQC and EFC as CSV. It changes no rating."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("year", metavar="YEAR", help="such as 2025")
        parser.add_argument("--out", metavar="FILE", required=True, help="- is standard output")
        parser.add_argument("--explain", action="store_true", help="add each figure's arithmetic")

    def handle(self, *, year: str, out: str, explain: bool = False, **_: Any) -> None:
        if not (re.fullmatch("[0-9]{4}", str(year)) and FIRST_YEAR <= int(year) <= LAST_YEAR):
            message = f"{year!r} is not a year from {FIRST_YEAR} to {LAST_YEAR}."
            raise RuleBroken.because("year", message)
        check_writable(out)
        with consistent_read(), remembering():
            found = figures.qualify(Actor.system("command"), int(year))
        titles = (*figures.COLUMNS, *figures.WORKING_COLUMNS * explain)
        self.write_csv(out, [titles, *(each.cells(explained=explain) for each in found)])
        self.say(f"{count_text(len({each.resource.pk for each in found}), 'resource')} in {year}.")
        guessed = {e.resource.code for e in found if e.nqc.is_stand_in and e.nqc.is_assumed}
        if guessed:
            self.say(f"For want of inputs, PMax is the NQC of {names_text(sorted(guessed))}.")
        if any(each.efc.is_assumed for each in found):
            self.say("Some EFC rests on an assumption. --explain gives each figure's arithmetic.")
