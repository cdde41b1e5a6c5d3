import os
import re
import shutil
from typing import Any

from django.conf import settings
from django.core.management import CommandParser
from django.db import connection

from config.launchers import supervisor
from config.launchers.celery_process import run_celery
from outages.platform.commands import DeskCommand
from outages.platform.errors import RuleBroken


def _share_counts(port: int) -> None:
    """The web processes keep their counts of requests in files, which each start begins afresh."""
    folder = settings.HOME / "metrics" / str(port)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)  # Read when its library is first imported.


class Command(DeskCommand):
    help = "Run one part of a production set-up in the foreground, for a service manager."
    creates_database = False  # The parts start together, and would each try to.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "part",
            type=lambda name: re.sub(r"-[0-9]+$", "", name),
            choices=["web", *supervisor.CELERY],
            help="a number may follow, as in worker-2, to name a second one's service",
        )
        parser.add_argument("--port", type=int, default=8000, help="for web, on 127.0.0.1")
        parser.add_argument("--processes", type=int, help="for web; default: 2 a core, up to 12")

    def handle(self, *, part: str, port: int, processes: int | None, **_: Any) -> None:
        connection.close()
        if part != "web":
            run_celery(supervisor.CELERY[part])
            return
        if processes is not None and processes < 1:
            raise RuleBroken.because("processes", "--processes must be 1 or more.")
        listener = supervisor.listen(port)
        _share_counts(listener.getsockname()[1])
        from config.launchers.web_server import WebServer

        self.stdout.write(f"RA Desk is at http://127.0.0.1:{listener.getsockname()[1]}/")
        self.stdout.flush()
        WebServer(listener, processes or min(2 * (os.cpu_count() or 1), 12)).run()
