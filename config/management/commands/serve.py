import os
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser, call_command
from django.db import connection
from django.utils import timezone

from config.demo import storage
from config.demo.build import build_demo
from config.environment import COMMAND, DEMO_EDITIONS, demo_edition
from config.launchers import supervisor
from outages.platform.accounts.models import User
from outages.platform.commands import progress_bar
from outages.platform.database import schema_is_behind
from outages.platform.errors import RuleBroken


class Command(BaseCommand):
    help = "Migrate, then run the web server, the workers and the scheduler on 127.0.0.1."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False  # The entry point looks for --demo, spelled in full.
        parser.add_argument("--demo", action="store_true", help="serve a synthetic fleet")
        parser.add_argument("--reset", action="store_true", help="rebuild the demo from today")
        parser.add_argument("--edition", choices=DEMO_EDITIONS, help="of the demo's outage rules")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")

    def handle(self, *, port: int, reset: bool, edition: str | None = None, **_: Any) -> None:
        if reset and not settings.DEMO:
            raise RuleBroken.because("reset", "--reset erases the demo, so it needs --demo.")
        if edition and not settings.DEMO:
            message = "--edition needs --demo. An admin switches a real desk at /rules/editions/."
            raise RuleBroken.because("edition", message)
        listener = supervisor.listen(port)
        if settings.DEMO:
            storage.prepare(reset=reset)
        if schema_is_behind():
            call_command("migrate", verbosity=0)
        if not User.objects.exists():
            self._first_start()
        connection.close()
        name = "The RA Desk demo" if settings.DEMO else "RA Desk"
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        settings.SITE_URL = os.environ.setdefault("RADESK_URL", address).rstrip("/")  # For links.
        self.stdout.write(f"{name} is at {address} (Ctrl-C stops it)")
        self.stdout.flush()
        supervisor.serve(listener)

    def _first_start(self) -> None:
        if settings.DEMO:
            with progress_bar() as report:
                build_demo(now=timezone.now(), report=report, edition=demo_edition())
        else:
            hint = f"There are no accounts yet. Add one with: {COMMAND} adduser NAME --role admin"
            self.stderr.write(hint, style_func=str)
