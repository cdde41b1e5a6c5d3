"""Runs the web server, a Celery worker and the scheduler as one thing that starts and stops."""

import signal
import socket
import subprocess
import sys
import threading

from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from config.environment import ROOT
from outages.platform.errors import Conflict, RuleBroken

CELERY = {
    # One job at a time, so that months asked for in order roll over in order.
    "worker": [
        "worker",
        "--pool=solo",
        "--without-mingle",
        "--without-gossip",
        "--without-heartbeat",
    ],
    "scheduler": ["beat"],
}
GRACE_SECONDS = 5


def listen(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise RuleBroken.because("port", "--port must be from 0 to 65535.")
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        message = f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        raise Conflict.because("port", message) from None


def serve(listener: socket.socket) -> None:
    """Returns on Ctrl-C or SIGTERM, and refuses if any part stops by itself."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    children = {name: _start_celery(arguments) for name, arguments in CELERY.items()}
    try:
        # Proxy headers are kept so that the demo's sign-in can refuse them. Nothing trusts them.
        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            clear_untrusted_proxy_headers=False,
        )
        web = threading.Thread(target=server.run, daemon=True)
        web.start()
        while not stop.wait(0.2):
            dead = [name for name, child in children.items() if child.poll() is not None]
            if (dead or not web.is_alive()) and not stop.wait(0.2):
                raise Conflict.because(
                    "stopped", f"The {dead[0] if dead else 'web server'} stopped."
                )
    finally:
        _stop(list(children.values()))


def _start_celery(arguments: list[str]) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "config.child", *arguments]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=sys.stderr)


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
