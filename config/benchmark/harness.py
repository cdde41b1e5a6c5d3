"""Runs whole commands in installations of their own, and times them from start to exit."""

import csv
import gzip
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import IO

from config.environment import ROOT
from outages.platform.errors import Conflict

NOT_INHERITED = ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PYTHONDONTWRITEBYTECODE")
PROGRAM = (sys.executable, "-c", "from config.launchers.cli import main; main()")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float = 0

    @classmethod
    def typical(cls, costs: Sequence["Cost"]) -> "Cost":
        """The median time, and the most memory."""
        return cls(median(each.seconds for each in costs), max(each.megabytes for each in costs))


@dataclass(frozen=True)
class Finding:
    work: str
    measured: str
    target: str = ""
    is_met: bool | None = None


@dataclass(frozen=True)
class Site:
    """It touches no data but its own."""

    home: Path
    variables: Mapping[str, str] = field(default_factory=dict)

    @property
    def environment(self) -> dict[str, str]:
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name not in NOT_INHERITED and not name.startswith("RADESK_")
        }
        return inherited | {"RADESK_HOME": str(self.home), **self.variables}

    def copy(self, name: str) -> "Site":
        shutil.rmtree(home := self.home.with_name(name), ignore_errors=True)
        shutil.copytree(self.home, home)
        return Site(home)

    def run(self, *arguments: object) -> Cost:
        os.sync()  # So that it does not pay for writing out the copy made for it.
        log, started = self.home.with_suffix(".log"), time.perf_counter()
        command = [*PROGRAM, *map(str, arguments)]
        with log.open("w") as said:
            child = subprocess.Popen(command, cwd=ROOT, env=self.environment, stderr=said)
            _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - started, status
        if status:
            raise Conflict.because("benchmark", f"`{arguments[0]}` failed: {log.read_text()}")
        return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))

    def output(self, *arguments: str, stdin: str = "") -> str:
        return subprocess.run(
            [*PROGRAM, *arguments],
            cwd=ROOT,
            env=self.environment,
            input=stdin,
            capture_output=True,
            text=True,
            check=True,
        ).stdout

    @contextmanager
    def start(self, *arguments: str) -> Iterator[IO[str]]:
        with subprocess.Popen(
            [*PROGRAM, *arguments],
            cwd=ROOT,
            env=self.environment,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                assert process.stdout
                yield process.stdout
            finally:
                process.terminate()

    @contextmanager
    def serve(self, *command: str) -> Iterator[str]:
        """Gives its host and port."""
        with self.start(*(command or ["serve"]), "--port", "0") as said:
            yield said.readline().partition("http://")[2].partition("/")[0]


def rows_of(path: Path) -> Iterator[list[str]]:
    """With the header."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as text:
        yield from csv.reader(text)


def bare_copy(reports: Sequence[Path], database: Path) -> Cost:
    """The baseline: the rows into one indexed SQLite table, by `csv` and `executemany`."""
    database.unlink(missing_ok=True)
    os.sync()
    started = time.perf_counter()
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute(
            "CREATE TABLE report (mrid, name, resource, type, nature, start, end, mw, pmax, nqc)"
        )
        connection.execute("CREATE INDEX by_resource ON report (resource, start)")
        for path in reports:
            next(rows := rows_of(path))
            connection.executemany("INSERT INTO report VALUES (?,?,?,?,?,?,?,?,?,?)", rows)
    return Cost(time.perf_counter() - started)
