"""Shifts the clock of every process that a test starts, by the same amount, and can pause one."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

sys.modules["pytest"] = None  # Or time_machine would import it, in every process.
import time_machine  # noqa: E402

del sys.modules["pytest"]
time_machine.travel(time.time() + float(os.environ["TEST_CLOCK_SHIFT"]), tick=True).start()


def pause_if_asked(execute, sql, *rest):
    """The first process to reach the SQL named in the file `pause` waits until `paused` is gone."""
    home = Path(os.environ["RADESK_HOME"])
    with suppress(FileNotFoundError):
        if sql.startswith((home / "pause").read_text()):
            (home / "pause").rename(home / "taken")
            (home / "taken").write_text(str(os.getpid()))
            (home / "taken").rename(home / "paused")
            while (home / "paused").exists():
                time.sleep(0.05)
    return execute(sql, *rest)


def watch(connection, **_):
    connection.execute_wrappers[:] = [pause_if_asked]


if os.environ.get("TEST_PAUSES"):
    from django.db.backends.signals import connection_created

    connection_created.connect(watch)
