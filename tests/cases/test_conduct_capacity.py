"""Sequences of plans, backstop and UCAP that once gave the wrong answer, by their row."""

import pytest

from outages.platform.errors import RuleBroken
from tests.support.cast import codes
from tests.support.planning import file, represent, row
from tests.support.settling import register


@pytest.mark.parametrize("lse", [None, "LSE1"], ids=["supply plan", "RA plan"])
def test_24_a_category_3_unit_is_not_sold_as_category_1(cast, lse):
    represent(cast)
    register(cast, "C", flexible_category=3)
    with pytest.raises(RuleBroken) as refusal:
        file(cast, row("C", flexible=50, category=1), lse=lse)
    assert codes(refusal) == ["flexible_category"]
    assert file(cast, row("C", flexible=50, category=3), lse=lse).status == "accepted"
