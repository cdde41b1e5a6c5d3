"""Pages a list so long that counting all of it would hold the page up."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator

from outages.platform.database import count_up_to

_COUNTED_AHEAD = 1000
_MOST_COUNTED = 10**12


class CountingLater(Paginator):  # type: ignore[type-arg]
    """Of a table's rows. It counts only a little past the page, and the pager asks for the rest."""

    _most = _MOST_COUNTED

    def page(self, number: int | str) -> Page[Any]:
        if "count" not in vars(self) and int(number) > 0:
            self._most = min(int(number) * self.per_page + _COUNTED_AHEAD, _MOST_COUNTED)
        return super().page(number)

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return count_up_to(rows.data.data, self._most)

    @property
    def is_cut_short(self) -> bool:
        return self.count == self._most
