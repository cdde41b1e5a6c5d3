"""Refusals: what a service raises when it will not act. Pages, API and commands translate them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError


@dataclass(frozen=True)
class Problem:
    code: str
    message: str
    field: str | None = None
    rule: str | None = None


class Refusal(Exception):
    status = 400

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(problem.message for problem in self.problems))

    @classmethod
    def because(
        cls, code: str, message: str, *, field: str | None = None, rule: str | None = None
    ) -> Self:
        return cls([Problem(code, message, field, rule)])


class RuleBroken(Refusal):
    """The input is invalid or breaks a market rule."""

    @classmethod
    def from_validation(cls, error: ValidationError, *, field: str = NON_FIELD_ERRORS) -> Self:
        by_field = getattr(error, "error_dict", None) or {field: error.error_list}
        return cls(
            Problem(each.code or "invalid", message, None if name == NON_FIELD_ERRORS else name)
            for name, errors in by_field.items()
            for each in errors
            for message in each.messages
        )


class Forbidden(Refusal):
    """The action is outside the actor's role."""

    status = 403


class NotFound(Refusal):
    """The record does not exist, or the actor may not see it. The two look alike."""

    status = 404


class Conflict(Refusal):
    """The record is in the wrong state, or someone else acted first."""

    status = 409
