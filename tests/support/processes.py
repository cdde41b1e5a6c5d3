"""Real RA Desk processes, each installation with a folder and a database of its own."""

import json
import os
import subprocess
import sys
import time
import urllib.request
import uuid
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
import redis
import time_machine

from config.environment import queue_name
from tests.support.cast import NOW

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
PATIENCE_SECONDS = 120  # Only so that a hang ends. No test measures speed.
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Installation:
    def __init__(self, home, now=NOW, **variables):
        self.home, self.program, self.folder = home, [sys.executable, ROOT / "manage.py"], None
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name not in ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")
        }
        shift = now.timestamp() - time_machine.escape_hatch.time.time()
        self.environment = (
            inherited
            | variables
            | {
                "RADESK_HOME": str(home),
                "PYTHONPATH": str(Path(__file__).with_name("clock")),
                "TEST_CLOCK_SHIFT": str(shift),
            }
        )

    def _command(self, arguments):
        return [*self.program, *map(str, arguments)]

    def run(self, *arguments, check=True, stdin="", **variables):
        result = subprocess.run(
            self._command(arguments),
            env=self.environment | variables,
            cwd=self.folder,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=5 * PATIENCE_SECONDS,
        )
        assert "Traceback" not in result.stderr, result.stderr
        assert not check or result.returncode == 0, result.stderr
        return result

    @contextmanager
    def serve(self, *arguments):
        log = self.home.with_suffix(".log")
        with log.open("w") as errors:
            process = subprocess.Popen(
                self._command(["serve", "--port", 0, *arguments]),
                env=self.environment,
                cwd=self.folder,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                start_new_session=True,
            )
        with process:
            try:
                line = process.stdout.readline()
                assert "http://127.0.0.1:" in line, log.read_text()
                url = next(word for word in line.split() if word.startswith("http"))
                yield Server(process, url)
            finally:
                process.terminate()
                process.wait(PATIENCE_SECONDS)
        assert "Traceback" not in log.read_text(), log.read_text()


class Server:
    def __init__(self, process, url):
        self.process, self.url = process, url

    def get(self, path):
        with DIRECT.open(self.url + path, timeout=PATIENCE_SECONDS) as response:
            return response.read().decode()

    def call(self, path, token, body=None):
        headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(f"{self.url}api/v1/{path}", data, headers)
        with DIRECT.open(request, timeout=PATIENCE_SECONDS) as response:
            return json.load(response)

    def living_processes(self):
        """The server and all that it started, which share its process group."""
        listing = subprocess.check_output(["ps", "-A", "-ww", "-o", "pgid=,stat=,args="], text=True)
        rows = (line.split(None, 2) for line in listing.splitlines())
        return [row[2] for row in rows if int(row[0]) == self.process.pid and row[1][0] != "Z"]


def eventually(condition):
    for _ in range(PATIENCE_SECONDS * 10):
        if result := condition():
            return result
        time.sleep(0.1)
    pytest.fail("The condition never became true.")


@contextmanager
def services(template="template1"):
    """The variables for a new database on the PostgreSQL server, and a queue on Redis."""
    database_url, redis_url = os.environ.get("DATABASE_URL"), os.environ.get("REDIS_URL")
    if not (database_url and redis_url):
        pytest.skip("needs PostgreSQL and Redis: set DATABASE_URL and REDIS_URL")
    name = f"test_radesk_{uuid.uuid4().hex[:12]}"
    with (
        psycopg.connect(database_url, autocommit=True) as server,
        redis.from_url(redis_url) as broker,
    ):
        server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        parts = urlsplit(database_url)
        try:
            url = f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}"
            yield {"DATABASE_URL": url, "REDIS_URL": redis_url}
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
            for demo in (False, True):
                for key in broker.scan_iter(f"{queue_name(name, demo=demo)}:*"):
                    broker.delete(key)
