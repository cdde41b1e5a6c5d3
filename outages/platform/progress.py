"""How long work reports itself, whether to a terminal or to a job's row."""

from collections.abc import Callable

Report = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and what is happening now."""


def silent(share: float, step: str) -> None:
    """For callers that show no progress."""


def part_of(report: Report, first: float, last: float) -> Report:
    """Report one stage, whose 0 to 1 is `first` to `last` of the whole."""
    return lambda share, step: report(first + share * (last - first), step)
