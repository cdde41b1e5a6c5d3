"""Runs the reader of a binary format in a process of its own.

Those readers are native code. A damaged file can make one abort, loop or take all the memory, and
none of that can be caught from Python.
"""

import resource
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from outages.platform.files.limits import COMMAND, MEGABYTE, Unreadable

_MOST_MEGABYTES, _MOST_SECONDS = 4096, 300
_REFUSED = 3
_START = "import sys; sys.path.insert(0, {root!r}); import {module} as reader; reader.main()"


def read_apart(module: str, content: bytes, *arguments: str, noun: str) -> bytes:
    """What that module's `main` answers for the content."""
    start = _START.format(root=str(Path(__file__).parents[3]), module=module)
    command = [sys.executable, "-P", "-c", start, *arguments]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        fault = f"The {noun} was not read within {_MOST_SECONDS} seconds. Save it as CSV."
        raise Unreadable(fault) from None
    if done.returncode == _REFUSED:
        raise Unreadable(done.stdout.decode())
    if done.returncode:
        raise Unreadable(
            f"The {noun} cannot be opened: it is damaged, or needs over {_MOST_MEGABYTES:,} MB of "
            "memory. Save it again, or as CSV."
        )
    return done.stdout


def answer(read: Callable[..., bytes]) -> None:
    """The other side of `read_apart`. `read` gets the content, and then the arguments."""
    limits = {
        resource.RLIMIT_DATA: _MOST_MEGABYTES * MEGABYTE,
        resource.RLIMIT_CPU: 2 * _MOST_SECONDS,  # In case the process that waits has died.
        resource.RLIMIT_CORE: 0,
    }
    for name, most in limits.items():
        with suppress(ValueError, OSError):  # It is lower already, or the system has no such limit.
            resource.setrlimit(name, (most, most))
    try:
        texts = read(sys.stdin.buffer.read(), *sys.argv[1:])
        if len(texts) > COMMAND.file_mb * MEGABYTE:  # A text is stored once, for many cells.
            raise Unreadable(f"As text, it is over the limit of {COMMAND.file_mb} MB. Split it.")
        sys.stdout.buffer.write(texts)
    except Unreadable as refusal:
        sys.stdout.buffer.write(str(refusal).encode(errors="replace"))
        sys.exit(_REFUSED)
