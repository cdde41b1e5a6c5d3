"""The entry point of `manage.py` and of the installed `radesk` command."""

import atexit
import ctypes
import gc
import os
import subprocess
import sys
from argparse import ArgumentParser
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError

from config.environment import CHECKOUT
from outages.platform.errors import Refusal

LINTERS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("mypy",),
    ("lint-imports", "--no-logo"),
)
_MOST_TEST_WORKERS = 8
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def main() -> None:
    tune_process()
    command, *arguments = sys.argv[1:] or ["help"]
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    if command == "serve" and "--demo" in arguments:
        os.environ["RADESK_DEMO"] = "1"  # Settings read it, and they load before the command.
        parser = ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("--edition")
        if edition := parser.parse_known_args(arguments)[0].edition:
            os.environ["RADESK_DEMO_EDITION"] = edition
    try:
        _dispatch(command, arguments)
    except (Refusal, ImproperlyConfigured) as refusal:
        sys.exit(str(refusal))
    except OperationalError as error:
        sys.exit(f"The database could not be used: {error}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)


def tune_process() -> None:
    """Loads and runs make millions of tuples, and Python's defaults would scan them many times."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Unused, and slow to start.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "muzzy_decay_ms:0")  # Polars gives memory back.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)


def tune_for_pages() -> None:
    """For a web server, before it starts its threads."""
    gc.set_threshold(10_000)  # With a command's, one request in a hundred would pause for 0.3 s.
    # glibc gives each thread a heap, and hands freed arrays back, to be paged in again next time.
    if mallopt := sys.platform == "linux" and getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


def _dispatch(command: str, arguments: list[str]) -> None:
    if command == "test":
        os.chdir(_checkout())
        os.execv(sys.executable, [sys.executable, "-m", "pytest", *_in_parallel(), *arguments])
    elif command == "lint":
        tools = Path(sys.executable).parent
        results = [
            subprocess.call([tools / tool, *rest], cwd=_checkout()) for tool, *rest in LINTERS
        ]
        sys.exit(any(results))
    elif command in ("createsuperuser", "changepassword"):  # Django's own write no audit entry.
        sys.exit("Add a user with `adduser`. An admin sets passwords on the Users page.")
    elif command == "migrate":
        with redirect_stdout(sys.stderr):
            execute_from_command_line(["radesk", command, *arguments])
    else:
        execute_from_command_line(["radesk", command, *arguments])


def _in_parallel() -> list[str]:
    """One worker more than cores, as journeys often wait. A later `-n 0` overrides it."""
    workers = min((os.cpu_count() or 1) + 1, _MOST_TEST_WORKERS)
    return ["-n", str(workers), "--dist", "worksteal"] if find_spec("xdist") else []


def _checkout() -> Path:
    if CHECKOUT is None:
        raise ImproperlyConfigured("This command needs a checkout of RA Desk.")
    return CHECKOUT
