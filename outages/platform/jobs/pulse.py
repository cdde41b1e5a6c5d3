"""Keeps a running job's row up to date, also while its work is silent or in a transaction."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from outages.platform.jobs.models import Job
from outages.platform.progress import Report

logger = logging.getLogger(__name__)

TICK_SECONDS = 0.3
MOST_QUIET_TICKS = 30


class _Pulse(threading.Thread):
    def __init__(self, row: QuerySet[Job]) -> None:
        super().__init__(daemon=True)
        self.row, self.stopped = row, threading.Event()
        self.progress: dict[str, object] = {}

    def note(self, share: float, step: str) -> None:
        self.progress = {"progress_pct": int(share * 100), "step": step[:200]}

    def write(self) -> None:
        self.row.update(touched_at=timezone.now(), **self.progress)

    def run(self) -> None:
        written, quiet = self.progress, 0
        while not self.stopped.wait(TICK_SECONDS):
            quiet += 1
            if written != self.progress or quiet >= MOST_QUIET_TICKS:
                written, quiet = self.progress, 0
                try:
                    self.write()
                except Error as error:
                    logger.warning("A job's progress was not saved: %s", error)
                    connection.close()
        connection.close()


@contextmanager
def pulse_of(row: QuerySet[Job]) -> Iterator[Report]:
    pulse = _Pulse(row)
    if connection.in_atomic_block:  # No other connection could see the row.

        def report(share: float, step: str) -> None:
            pulse.note(share, step)
            pulse.write()

        yield report
        return
    pulse.start()
    try:
        yield pulse.note
    finally:
        pulse.stopped.set()
        pulse.join()
