"""Reads what is typed into a search box as people copy it from the pages."""

import calendar
import re
from collections.abc import Sequence
from functools import reduce
from operator import and_, or_

from django.db.models import Q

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


def matching(text: str, fields: Sequence[str]) -> Q:
    """Every word is in one of `fields`. A month or a day in words also finds a stored date."""

    def having(words: str) -> Q:
        each = (
            reduce(or_, (Q(**{f"{field}__icontains": word}) for field in fields))
            for word in search_words(words)
        )
        return reduce(and_, each, Q())

    found = Q()
    for term in re.finditer(f"{_DATE}|{_WORD}", " ".join(text.split()), re.IGNORECASE):
        either = having(term[0])
        if term["month"]:
            day = f"-{term['day']:0>2}" if term["day"] else ""
            either |= having(f"{term['year']}-{_MONTHS[term['month'].lower()]:02}{day}")
        found &= either
    return found
