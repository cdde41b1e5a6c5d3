"""Remembers a result until the end of the request. Outside a request it remembers nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

Result = TypeVar("Result")

_kept: ContextVar[dict[object, Any] | None] = ContextVar("memo", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def remembered(read: Callable[[], Result]) -> Result:
    if (kept := _kept.get()) is None:
        return read()
    if read not in kept:
        kept[read] = read()
    return cast(Result, kept[read])


def forget() -> None:
    (_kept.get() or {}).clear()
