"""Outages and moves to suppose on top of those stored, for previews, checks and prices."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Protocol

from outages.fleet.models import Commitment, Resource
from outages.requests.models import Outage
from outages.requests.models.courses import Course, layers
from outages.tariff.months import Month
from outages.tariff.steps import Span, Steps


@dataclass(frozen=True)
class Loss:
    """MW lost, with what decides whether RAAIM excuses them."""

    resource_id: int
    span: Span
    kind: str
    nature_of_work: str
    by_notice: bool
    """It is excused as it was filed, although its kind alone does not excuse it."""
    link: str
    charging_mw: Decimal | None = None
    began_at: datetime | None = None
    received_at: datetime | None = None
    """With none, it comes after all that is on file."""
    outage: Outage | None = None
    """The stored outage that it is a part of."""
    undoes: bool = False


class Stated(Protocol):
    """An outage, or a filing."""

    @property
    def kind(self) -> str: ...
    @property
    def nature_of_work(self) -> str: ...
    @property
    def link(self) -> str: ...


@dataclass(frozen=True)
class Scenario:
    """Outages and moves to suppose on top of those stored. Negative MW undo stored ones."""

    lost: tuple[Loss, ...] = ()
    moves: tuple[Commitment, ...] = ()
    months: tuple[Month, ...] = ()
    """Those to price. With none, the first few that it touches."""

    @classmethod
    def of(
        cls,
        resource: Resource,
        lost: Steps | None,
        moves: Iterable[Commitment] = (),
        *,
        like: Stated,
        by_notice: bool = False,
    ) -> "Scenario":
        if lost is None:
            return cls((), tuple(moves))
        charging = getattr(like, "charging", None)
        course = Course(lost, like.nature_of_work, charging and charging.over(*lost.period))
        if isinstance(like, Outage):
            course = replace(course, earlier_natures=like.course.earlier_natures)
            return cls.of_outage(like, course) + cls((), tuple(moves))
        return cls(_losses(resource.pk, course, like, by_notice=by_notice), tuple(moves))

    @classmethod
    def of_outage(cls, outage: Outage, course: Course, now: datetime | None = None) -> "Scenario":
        """A stored outage on another course. What that adds is received `now`."""
        said = outage.courses
        lost = (
            replace(loss, received_at=received_at, outage=outage, began_at=course.period[0])
            for received_at, part in layers([*said, (now or said[-1][0], course)])
            for loss in _losses(
                outage.resource_id, part, outage, by_notice=outage.is_excused_as_filed
            )
        )
        return cls(tuple(lost))

    @classmethod
    def restating(cls, outage: Outage, course: Course | None, now: datetime) -> "Scenario":
        """An outage in effect takes another course, or none."""
        undone = cls.of_outage(outage, outage.course).reversed()
        return undone + cls.of_outage(outage, course, now) if course else undone

    def __add__(self, other: "Scenario") -> "Scenario":
        return Scenario(
            self.lost + other.lost, self.moves + other.moves, self.months or other.months
        )

    def reversed(self) -> "Scenario":
        moves = tuple(map(copy, self.moves))
        for move in moves:
            move.mw = -move.mw
        lost = (
            replace(
                each,
                span=(*each.span[:2], -each.span[2]),
                charging_mw=each.charging_mw and -each.charging_mw,
                undoes=not each.undoes,
            )
            for each in self.lost
        )
        return Scenario(tuple(lost), moves)


def _losses(resource_id: int, course: Course, like: Stated, *, by_notice: bool) -> tuple[Loss, ...]:
    began_at = course.period[0]
    return tuple(
        Loss(
            resource_id,
            (first, last, mw),
            like.kind,
            nature,
            by_notice,
            like.link,
            charging,
            began_at,
        )
        for first, last, mw, charging, nature in course.stretches()
    )
