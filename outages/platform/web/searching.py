"""Reads what is typed into a search box as people copy it from the pages."""

import calendar
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_

from django.db.models import ForeignKey, Model, Q

_MONTHS = {
    name.lower(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
    if number
}
_WORD = r"\S*_\S* \d{1,2}(?!\S)|\S+"
_DATE = rf"(?:(?P<day>\d{{1,2}}) )?(?P<month>{'|'.join(_MONTHS)}) (?P<year>\d{{4}})(?!\S)"


def search_words(text: str) -> list[str]:
    """The number in an ID such as `LAPLMA_2_UNIT 2` is part of it."""
    return re.findall(_WORD, " ".join(text.split()))


def _containing(word: str, fields: Sequence[str], model: type[Model] | None) -> Q:
    """A table that the rows point to is searched once, and not again for each of them."""
    found, beyond = Q(), defaultdict(list)
    for field in fields:
        name, _, rest = field.partition("__")
        if model and rest and isinstance(link := model._meta.get_field(name), ForeignKey):
            beyond[link].append(rest)
        else:
            found |= Q(**{f"{field}__icontains": word})
    for link, others in beyond.items():
        having = link.related_model._base_manager.filter(_containing(word, others, None))
        found = Q(**{f"{link.name}__in": having}) | found
    return found


def matching(text: str, fields: Sequence[str], model: type[Model] | None = None) -> Q:
    """Every word is in one of `fields`. A month or a day in words also finds a stored date."""

    def having(words: str) -> Q:
        return reduce(and_, (_containing(e, fields, model) for e in search_words(words)), Q())

    found = Q()
    for term in re.finditer(f"{_DATE}|{_WORD}", " ".join(text.split()), re.IGNORECASE):
        either = having(term[0])
        if term["month"]:
            day = f"-{term['day']:0>2}" if term["day"] else ""
            either |= having(f"{term['year']}-{_MONTHS[term['month'].lower()]:02}{day}")
        found &= either
    return found
