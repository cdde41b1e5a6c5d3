"""The cover and the cost of each outage of a list: for its page, its export and the API."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django import forms
from django.db.models import QuerySet

from outages.platform.accounts.actors import Actor
from outages.platform.web.exports import Rows
from outages.requests import selectors
from outages.requests.capacity.cover_states import CoverState, cover_states
from outages.requests.judging import quotes
from outages.requests.judging.quotes import Estimate
from outages.requests.models import Outage
from outages.requests.pages.tables import COST, COVER, NUMBER

_MOST_ASKED, MOST_EXPORTED = 100, 500


@dataclass(frozen=True)
class Figures:
    outage: Outage
    cover: CoverState | None
    cost: Estimate


class FiguresForm(forms.Form):
    id = forms.RegexField(
        r"^\d{1,18}(,\d{1,18})*$",
        help_text=f"The numbers of up to {_MOST_ASKED} outages, between commas.",
        error_messages={"invalid": "Give the numbers of outages, between commas."},
    )

    def clean_id(self) -> list[int]:
        numbers = list(dict.fromkeys(map(int, self.cleaned_data["id"].split(","))))
        if len(numbers) > _MOST_ASKED:
            raise forms.ValidationError(f"Ask for at most {_MOST_ASKED} outages at a time.")
        return numbers


def figures_numbered(actor: Actor, numbers: Sequence[int], *, now: datetime) -> list[Figures]:
    """In the order given, leaving out any that the actor may not see."""
    seen = selectors.outages_for(actor).in_bulk(numbers)
    return _figures_of(actor, [seen[pk] for pk in numbers if pk in seen], now=now)


def _figures_of(actor: Actor, outages: Sequence[Outage], *, now: datetime) -> list[Figures]:
    covers = cover_states(outages, sc_id=actor.sc_id)
    costs = quotes.coster_for(actor.sc_id, now).costs(outages)
    return [
        Figures(each, covers.get(each.pk), cost) for each, cost in zip(outages, costs, strict=True)
    ]


def with_figures(
    actor: Actor, outages: QuerySet[Outage], rows: Rows, *, now: datetime
) -> Iterator[Sequence[object]]:
    """An export's rows, with two more columns unless there are too many to price."""
    few = list(outages[: MOST_EXPORTED + 1])
    if len(few) > MOST_EXPORTED:
        yield from rows
        return
    added = {
        each.outage.pk: (each.cover.label if each.cover else None, each.cost.usd)
        for each in _figures_of(actor, few, now=now)
    }
    records = iter(rows)
    titles = list(next(records))
    yield [*titles, COVER, COST]
    number = titles.index(NUMBER)
    yield from ([*row, *added.get(row[number], (None, None))] for row in records)  # type: ignore[call-overload]
