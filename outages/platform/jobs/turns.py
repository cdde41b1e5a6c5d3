"""Keeps a periodic task that waits on another server from taking all of its worker's threads."""

import threading
from collections.abc import Callable
from functools import wraps


def one_at_a_time(task: Callable[[], None]) -> Callable[[], None]:
    """A call does nothing while an earlier one in this process has not ended."""
    busy = threading.Lock()

    @wraps(task)
    def run() -> None:
        if busy.acquire(blocking=False):
            try:
                task()
            finally:
                busy.release()

    return run
