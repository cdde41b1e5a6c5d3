from typing import Any

from outages.platform.audit.selectors import verify_chain
from outages.platform.commands import DeskCommand


class Command(DeskCommand):
    help = "Exit non-zero, naming the entry, if the audit trail was altered."

    def handle(self, *args: Any, **options: Any) -> None:
        if last := verify_chain():
            self.say(f"The audit trail is intact. It ends at entry {last.id}, {last.digest}.")
        else:
            self.say("The audit trail is empty.")
