"""What a route takes and gives, where its name and its endpoint's serializer do not say."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Description:
    summary: str = ""
    body: Any = ...
    """A serializer, or None for no body."""
    answer: Any = None
    rows: Any = None
    """The serializer of a list that comes whole."""
    pages: Any = None
    """The serializer of a list that comes in pages."""
    query: Any = None
    """A serializer, form or filter set."""
    status: int | None = None
    media: Sequence[str] = ()
    """For a download."""


def describe(summary: str, *, method: str = "", **shape: Any) -> Callable[[View], View]:
    """`shape` has the fields of `Description`. Name the method only if the view takes several."""

    def mark(view: View) -> View:
        vars(view).setdefault("descriptions", {})[method] = Description(summary, **shape)
        return view

    return mark
