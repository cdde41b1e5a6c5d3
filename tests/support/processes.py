"""Real RA Desk processes, each installation with a folder and a database of its own."""

import json
import os
import sqlite3
import subprocess
import sys
import time
import urllib.request
import uuid
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from itertools import count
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
        self._starts, self.expects_faults = count(), False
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
    def start(self, *arguments):
        """In the background, with all that it starts in a process group of its own."""
        log = self.home.with_suffix(f".{next(self._starts)}.log")
        with log.open("w") as errors:
            process = subprocess.Popen(
                self._command(arguments),
                env=self.environment,
                cwd=self.folder,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                start_new_session=True,
            )
        with process:
            try:
                process.log = log
                yield process
            finally:
                (self.home / "paused").unlink(missing_ok=True)
                process.terminate()
                process.wait(PATIENCE_SECONDS)
        assert self.expects_faults or "Traceback" not in log.read_text(), log.read_text()

    @contextmanager
    def serve(self, *arguments, command=("serve",)):
        with self.start(*command, "--port", 0, *arguments) as process:
            line = process.stdout.readline()
            assert "http://127.0.0.1:" in line, process.log.read_text()
            yield Server(process, next(word for word in line.split() if word.startswith("http")))

    def pause_at(self, sql):
        (self.home / "pause").write_text(sql)

    def paused_process(self):
        eventually((self.home / "paused").exists)
        return int((self.home / "paused").read_text())

    def resume(self):
        (self.home / "paused").unlink()

    def sql(self, statement):
        if url := self.environment.get("DATABASE_URL"):
            database = psycopg.connect(url, autocommit=True)
        else:
            database = sqlite3.connect(
                self.home / "radesk.sqlite3", timeout=PATIENCE_SECONDS, isolation_level=None
            )
        with closing(database):
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else []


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

    def ask(self, path, body=None, **headers):
        """The status, headers and content of any answer, with no redirect followed."""
        with closing(HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE_SECONDS)) as link:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            link.request("GET" if body is None else "POST", f"/{path}", body, named)
            answer = link.getresponse()
            return answer.status, answer.headers, answer.read().decode()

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
