"""Runs the web server, the Celery workers and the scheduler as one thing that starts and stops."""

import gc
import logging
import signal
import socket
import subprocess
import sys
import threading
import time

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from waitress.server import create_server

from config.environment import ROOT
from config.launchers.cli import tune_for_pages
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.web.limits import LARGEST_REQUEST

logger = logging.getLogger(__name__)

ALONE = ("--without-mingle", "--without-gossip", "--without-heartbeat")
CELERY = {
    "worker": ["worker", f"--queues={settings.LONG_QUEUE}", "--pool=solo", *ALONE],
    "notifier": [
        "worker",
        f"--queues={settings.CELERY_TASK_DEFAULT_QUEUE}",
        "--pool=threads",  # So that a slow mail server or webhook holds up nothing else.
        "--concurrency=4",
        *ALONE,
    ],
    "scheduler": ["beat"],
}
GRACE_SECONDS = 5
MOST_RESTARTS_A_MINUTE = 3
_PAUSE_SECONDS = 5


def listen(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise RuleBroken.because("port", "--port must be from 0 to 65535.")
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        message = f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        raise Conflict.because("port", message) from None


class Child:
    """A Celery process that is started again if it dies."""

    def __init__(self, name: str) -> None:
        self.name, self.deaths = name, list[float]()
        self._starts_at: float | None = None
        self.process = self._start()

    def _start(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "config.launchers.celery_process", *CELERY[self.name]]
        return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=sys.stderr)

    def revive(self) -> None:
        """Called until it runs again. A worker may be dying of its jobs, so it is only slowed."""
        now = time.monotonic()
        if self._starts_at is None:
            self.deaths = [*(each for each in self.deaths if each > now - 60), now]
            keeps_dying = len(self.deaths) > MOST_RESTARTS_A_MINUTE
            if keeps_dying and self.name == "scheduler":
                raise Conflict.because("stopped", f"The {self.name} keeps stopping.")
            logger.warning("The %s stopped, and is being started again.", self.name)
            self._starts_at = now + _PAUSE_SECONDS * keeps_dying
        if now >= self._starts_at:
            self.process, self._starts_at = self._start(), None


def serve(listener: socket.socket) -> None:
    """Returns on Ctrl-C or SIGTERM, and refuses if the pages or the scheduler keep stopping."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    children = [Child(name) for name in CELERY]
    tune_for_pages()
    try:
        application = get_wsgi_application()
        _ = get_resolver().url_patterns
        gc.freeze()  # Or a full collection would scan all the code in the middle of a page.
        # Proxy headers are kept so that the demo's sign-in can refuse them. Nothing trusts them.
        server = create_server(
            application,
            sockets=[listener],
            threads=8,
            clear_untrusted_proxy_headers=False,
            max_request_body_size=2 * LARGEST_REQUEST,
        )
        web = threading.Thread(target=server.run, daemon=True)
        web.start()
        while not stop.wait(0.2):
            if not web.is_alive():
                raise Conflict.because("stopped", "The web server stopped.")
            for child in children:
                if child.process.poll() is not None and not stop.wait(0.2):
                    child.revive()
    finally:
        _stop([child.process for child in children])


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    """A job that outlasts the grace is cut off, and the sweep starts it again next time."""
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
