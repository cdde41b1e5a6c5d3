from typing import Any

from django.core.management import CommandParser

from outages.platform.audit.selectors import verify_chain
from outages.platform.commands import DeskCommand


class Command(DeskCommand):
    help = "Exit non-zero, naming the entry, if the audit trail was altered."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--head", default="", help="one kept earlier, which must still hold")
        parser.add_argument("--print-head", action="store_true", help="print the head, to keep")

    def handle(self, *args: Any, **options: Any) -> None:
        if last := verify_chain(options["head"]):
            self.say(f"The audit trail is intact. It ends at entry {last.id}, {last.digest}.")
            if options["print_head"]:
                self.stdout.write(last.head)
        else:
            self.say("The audit trail is empty.")
