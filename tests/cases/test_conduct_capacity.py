"""Sequences of plans, backstop and UCAP that once gave the wrong answer, by their row."""

import pytest

from outages.platform.errors import RuleBroken
from settlement.backstop.models import Case
from tests.settlement.backstop.test_precedence import charges, fill, lack
from tests.settlement.ucap.test_studies import list_hours, out, peak
from tests.support.cast import codes
from tests.support.planning import file, represent, row
from tests.support.settling import register


@pytest.mark.parametrize("is_together", [False, True], ids=["one by one", "all offers first"])
@pytest.mark.parametrize(
    "order", [("system", "flexible", "local"), ("local", "flexible", "system")], ids="-".join
)
@pytest.mark.parametrize(
    "kinds", [("local", "system"), ("flexible", "system"), ("local", "flexible", "system")]
)
def test_21_an_lse_that_lacks_one_unit_pays_for_one(cast, kinds, order, is_together):
    represent(cast)
    register(cast, "C", flexible_category=1)
    lack(cast, **dict.fromkeys(kinds, 100))

    fill(cast, order, is_together=is_together)

    assert charges(cast) == {"LSE1": 734_000}
    assert [each.status for each in Case.objects.all()] == ["procured"]


def test_23_two_years_with_no_outage_are_perfect_years(cast):
    list_hours(cast)
    out(cast, 40, "C")
    assert peak(cast, "C").ucap_mw == 82


@pytest.mark.parametrize("lse", [None, "LSE1"], ids=["supply plan", "RA plan"])
def test_24_a_category_3_unit_is_not_sold_as_category_1(cast, lse):
    represent(cast)
    register(cast, "C", flexible_category=3)
    with pytest.raises(RuleBroken) as refusal:
        file(cast, row("C", flexible=50, category=1), lse=lse)
    assert codes(refusal) == ["flexible_category"]
    assert file(cast, row("C", flexible=50, category=3), lse=lse).status == "accepted"
