"""Takes a command's steps in two processes, which prepare side by side and finish in order.

The second process only saves time. Whatever it leaves undone the first does itself, so every
error is raised where it would be with one process.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection

from django.db import connection, connections

from outages.platform.progress import Report, part_of, silent

Step = Callable[[int, Callable[[], None], Report], int]
"""Takes its place in the series, and gives the ID of what it stored. Before it writes, or reads
what an earlier step wrote, it calls its second argument, which returns once those have finished."""


@contextmanager
def two_lanes(step: Step, count: int) -> Iterator[Callable[[Report], list[int]]]:
    """Gives a function that takes all the steps. Enter this before starting a progress bar."""
    hear, tell_first = multiprocessing.Pipe(duplex=False)
    hear_first, tell = multiprocessing.Pipe(duplex=False)

    def second_lane() -> None:
        hear.close()
        tell.close()  # So that its wait ends if the first process does.
        with suppress(BaseException):
            for index in range(1, count, 2):
                tell_first.send(step(index, hear_first.recv, silent))

    second = None
    if count > 1 and _can_fork():
        connections.close_all()
        (second := multiprocessing.get_context("fork").Process(target=second_lane)).start()
    tell_first.close()
    hear_first.close()
    try:
        yield partial(_first_lane, step, count, hear, tell)
    finally:
        hear.close()
        tell.close()
        if second:
            second.join()


def _can_fork() -> bool:
    """A fork copies no thread and no transaction, and macOS's own libraries do not survive one."""
    is_alone = threading.active_count() == 1 and not connection.in_atomic_block
    return sys.platform == "linux" and is_alone and len(os.sched_getaffinity(0)) > 1


def _first_lane(
    step: Step, count: int, hear: Connection, tell: Connection, report: Report
) -> list[int]:
    done: list[int] = []

    def take(index: int) -> None:
        own = part_of(report, index / count, (index + 1) / count)
        done.append(step(index, partial(catch_up, index), own))

    def catch_up(index: int) -> None:
        if len(done) < index:
            try:
                done.append(hear.recv())
            except EOFError:
                take(index - 1)

    for index in range(0, count, 2):
        if hear.poll():  # With no second lane, this keeps one step in memory at a time.
            catch_up(index)
        take(index)
        with suppress(BrokenPipeError):
            tell.send(None)
    catch_up(count)
    return done
