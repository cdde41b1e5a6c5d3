"""One designated MW meets every deficiency that it can. A MW for September costs $7,340."""

from collections import Counter
from decimal import Decimal

import pytest

from outages.fleet.models import Commitment
from outages.plans.models import Deficiency
from outages.platform.errors import Conflict
from settlement.backstop import ranking, selectors
from settlement.backstop.models import Case
from settlement.backstop.services.cases import close_case
from settlement.backstop.services.designations import decline_designation
from tests.support.cast import codes, fresh, pt
from tests.support.planning import CLOSED, answer, designate, evaluate, event, offer, share
from tests.support.settling import register, sell, settle


def lack(cast, lse="LSE1", *, system=0, local=0, flexible=0, month="2024-09", now=CLOSED):
    if system:
        cast.require(month, system, lse=lse)
    if local:
        share(cast, lse, local, month=month)
    if flexible:
        cast.load("flexible_requirements", f"lse,month,mw\n{lse},{month},{flexible}")
    if now:
        evaluate(cast, now, month)


def open_cases():
    return {each.kind: each for each in Case.objects.filter(status="open")}


def needs():
    return {kind: each.need_mw for kind, each in open_cases().items()}


def fill(cast, order, *, is_together=False, now=CLOSED):
    """A coordinator offers each case's first candidate, and every offer that stands is accepted."""
    for _ in range(5):
        waiting = []
        for kind in order:
            if case := open_cases().get(kind):
                need_mw = selectors.unoffered_mw(case, now=pt(now))
                for first in ranking.candidates(case, need_mw, now=pt(now))[:1]:
                    offered = offer(cast, case, first.resource.code, now)
                    waiting.append(offered if is_together else answer(cast, offered, now))
        for each in waiting:
            if fresh(each).status == "offered":
                answer(cast, each, now)


def charges(cast):
    totals = Counter()
    for line in settle(cast, "2024-09").backstoplines.exclude(lse=None):
        totals[line.lse.code] += line.net_usd
    return totals


def owed(code):
    rows = Commitment.objects.filter(source="backstop", resource__code=code)
    return dict(rows.values_list("product", "mw"))


def statuses():
    return {each.kind: each.status for each in Deficiency.objects.all()}


@pytest.mark.parametrize("is_together", [False, True])
@pytest.mark.parametrize("order", [("system", "local"), ("local", "system")], ids="-".join)
def test_the_system_need_is_what_remains_after_the_local_one(cast, order, is_together):
    lack(cast, system=150, local=100)
    assert needs() == {"local": 100, "system": 50}
    fill(cast, order, is_together=is_together)
    assert (charges(cast), set(statuses().values())) == ({"LSE1": 150 * 7340}, {"cured"})


@pytest.mark.parametrize("first", ["system", "local"])
def test_two_offers_that_are_both_needed_both_stand_and_each_lse_pays_for_its_own(cast, first):
    lack(cast, system=100, local=100, now=None)
    lack(cast, "LSE2", system=50)
    units = {"local": "C", "system": "A"}
    offers = {kind: offer(cast, e, units[kind], reason="Why.") for kind, e in open_cases().items()}
    assert (
        "Filled first" in cast.browser("admin").get(offers["system"].case.get_absolute_url()).text
    )
    for each in (offers.pop(first), *offers.values()):
        answer(cast, each)
    assert (charges(cast), needs()) == ({"LSE1": 734_000, "LSE2": 367_000}, {})


def test_a_local_units_minimum_size_is_left_out_of_the_system_need_too(cast):
    for code in "AC":
        register(cast, code, pmax_mw=200, pmin_mw=120)
    lack(cast, system=130, local=100)
    assert needs() == {"local": 100, "system": 10}


def test_what_no_local_unit_will_give_returns_to_the_system_need(cast):
    lack(cast, system=150, local=100)
    designate(cast, open_cases()["system"], "RIVAL_B")
    for code in "AC":
        assert needs() == {"local": 100}
        offered = offer(cast, open_cases()["local"], code, reason="Why.")
        answer(cast, offered, service=decline_designation)
    assert needs() == {"local": 100, "system": 100}


def test_once_the_local_case_is_closed_a_local_unit_bought_for_the_system_cures_both(cast):
    lack(cast, system=100, local=60)
    close_case(actor=cast.coordinator, now=pt(CLOSED), case=open_cases()["local"], reason="Why.")
    bought = designate(cast, open_cases()["system"], "C")
    assert (owed("C"), set(statuses().values())) == ({"local": 60, "system": 40}, {"cured"})
    assert "60 MW of local RA" in cast.browser("owner").get(bought.get_absolute_url()).text


def test_a_unit_owes_a_second_product_only_as_far_as_it_is_free_and_lacking(cast):
    register(cast, "RIVAL_B", pmax_mw=200, sc="RIVAL", flexible_category=1)
    sell(cast, "RIVAL_B", 170, month="2024-09")
    lack(cast, system=270, flexible=100)
    assert needs() == {"flexible": 100, "system": 70}
    designate(cast, open_cases()["flexible"], "RIVAL_B")
    designate(cast, open_cases()["system"], "C")
    assert (owed("RIVAL_B"), owed("C")) == ({"system": 30, "flexible": 100}, {"system": 70})


def test_an_offer_for_more_than_is_still_needed_is_withdrawn_or_refused(cast):
    lack(cast, local=100)
    designate(cast, case := open_cases()["local"], "A", mw=Decimal(10))
    offered = offer(cast, case, "C", reason="Why.")
    designate(cast, event(cast, 30, kind="effectiveness", local_area="Fresno"), "A")
    assert fresh(offered).status == "withdrawn"
    offered = offer(cast, case, "C", reason="Why.")
    share(cast, "LSE1", 50)
    with pytest.raises(Conflict) as refusal:
        answer(cast, offered)
    assert (offered.mw, codes(refusal)) == (60, ["needed"])


def test_a_system_offer_that_is_out_gives_way_to_a_local_need_found_later(cast):
    lack(cast, system=100)
    offered = offer(cast, open_cases()["system"], "RIVAL_B", reason="Why.")
    lack(cast, local=100)
    assert (fresh(offered).status, needs()) == ("withdrawn", {"local": 100})


def test_mw_on_offer_in_one_case_are_not_offered_in_another(cast):
    lack(cast, system=150, local=100)
    offer(cast, open_cases()["local"], "C", mw=Decimal(70), reason="Why.")
    assert offer(cast, open_cases()["system"], "C", reason="Why.").mw == 30


def test_a_second_product_takes_no_mw_that_an_earlier_case_has_on_offer(cast):
    register(cast, "C", flexible_category=1)
    lack(cast, system=200, local=100, flexible=150)
    waiting = offer(cast, open_cases()["local"], "C", reason="Why.")
    designate(cast, open_cases()["flexible"], "C")
    assert (owed("C"), answer(cast, waiting).status) == ({"flexible": 50}, "accepted")


def test_days_that_have_passed_keep_no_need_alive(cast):
    lack(cast, system=100, local=100)
    fill(cast, ("system", "local"), now="2024-09-15")
    evaluate(cast, "2024-09-20")
    assert (charges(cast), needs()) == ({"LSE1": 367_000}, {})


def test_mw_that_one_lse_pays_for_meet_anothers_system_need(cast):
    lack(cast, local=100, now=None)
    lack(cast, "LSE2", system=100)
    fill(cast, ("system", "local"))
    assert charges(cast) == {"LSE1": 734_000}


def test_before_raaim_mw_of_both_products_count_once_in_the_factor(cast):
    register(cast, "C", flexible_category=1)
    lack(cast, local=50, flexible=50, month="2015-09", now="2015-08-22")
    designate(cast, open_cases()["local"], "C", "2015-08-22")
    assert (owed("C"), set(statuses().values())) == ({"local": 50}, {"cured"})
