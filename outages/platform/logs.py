"""Log lines that carry their request's ID, and that what a user typed cannot break."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str] = ContextVar("request_id", default="")

_KEYS_IN_PATHS = re.compile(r"(/calendar/|/sign-in/reset/[\w-]+/)[\w-]+")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


@contextmanager
def logged_as(name: str) -> Iterator[None]:
    token = request_id.set(name)
    try:
        yield
    finally:
        request_id.reset(token)


def _without_keys(text: str) -> str:
    return _KEYS_IN_PATHS.sub(r"\1KEY", text)


def _escaped(text: str) -> str:
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


class PlainFormatter(logging.Formatter):
    """A line for each record. A traceback is indented, so no line of it passes for a record."""

    def format(self, record: logging.LogRecord) -> str:
        origin = f"{record.name} [{request_id.get()}]" if request_id.get() else record.name
        lines = [f"{self.formatTime(record)} {record.levelname} {origin}: {record.getMessage()}"]
        lines += self.formatException(record.exc_info).splitlines() if record.exc_info else []
        return _without_keys("\n  ".join(map(_escaped, lines)))


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "request_id": request_id.get() or getattr(getattr(record, "request", None), "id", None),
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return _without_keys(json.dumps(line))
