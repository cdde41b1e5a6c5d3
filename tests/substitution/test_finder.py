from decimal import Decimal
from itertools import product
from random import Random

import pytest
from django.db import transaction

from outages.platform.clock import HOUR, iso_text
from outages.platform.errors import Refusal
from substitution import services
from substitution.finding.cheapest_cover import find_cover
from substitution.judging import prices
from substitution.models import Substitution
from substitution.offers.services import withdraw_offer
from tests.support.cast import NOW, pt, short
from tests.support.pages import as_sent

FLEXIBLE = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category,lse\n"


def proposed(outage, now=NOW, **details):
    return [
        (c.market, short(c.start_at), short(c.end_at), {s.resource.code: s.mw for s in c.shares})
        for c in find_cover(outage, now=now, **details).covers
    ]


def test_own_units_come_first_and_then_the_cheapest_offers(cast):
    cast.plans("C,2024-07-01,2024-07-31,80,0,LSE1\nD,2024-07-01,2024-07-31,60,0,LSE1")
    cast.units("R1,RIVAL,90", "R2,RIVAL,90", "R3,RIVAL,90")
    for code, price in (("R1", 30), ("R2", 10), ("R3", "20.01")):
        cast.offer(code, 50, price)
    outage = cast.file()
    assert proposed(outage) == [("DA", "07-08 00:00", "07-13 00:00", {"C": 20, "R2": 50, "R3": 30})]
    quote = prices.quote_covers(outage, find_cover(outage, now=NOW).covers, now=NOW)
    assert (quote.before_usd, quote.after_usd, quote.cost_usd) == (
        Decimal("75868.91"),
        0,
        Decimal("5501.50"),
    )


def test_it_follows_the_need_and_the_supply_with_as_few_requests_as_it_can(cast):
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    cast.file("2024-07-09", "2024-07-10", on="C", mw=50)
    cast.file("2024-07-11", "2024-07-12", on="C", mw=90)
    outage = cast.file("2024-07-01", "2024-07-13", mw=40, steps={"2024-07-12": 70})
    assert proposed(outage) == [
        ("RT", "07-01 11:00", "07-11 00:00", {"C": 40}),
        ("DA", "07-11 00:00", "07-12 00:00", {"C": 10}),
        ("DA", "07-12 00:00", "07-13 00:00", {"C": 70}),
    ]
    assert list(find_cover(outage, now=NOW).missing.spans()) == [
        (pt("2024-07-11"), pt("2024-07-12"), 30)
    ]


def test_a_unit_that_does_not_qualify_says_why(cast):
    cast.units("SOLD,OWN,9", "OUT,OWN,9", "ZERO,OWN,9")
    cast.units("X,OWN,9,MALIN", columns=",scheduling_point")
    cast.plans("SOLD,2024-07-01,2024-07-31,9,0,LSE1")
    cast.load("nqc", "resource_id,month,nqc_mw\nZERO,2024-07,0")
    cast.file(on="OUT", mw=9)
    outage = cast.file()

    def reasons():
        return {
            each.resource.code: each.obstacle for each in find_cover(outage, now=NOW).candidates
        }

    assert reasons() == {
        "C": "",
        "D": "",
        "SOLD": "All its MW are committed",
        "OUT": "On outage",
        "ZERO": "It has no qualifying capacity",
        "X": "No import allocation is free",
    }
    cast.plans("A,2024-07-01,2024-07-31,0,100,LSE1")
    assert (reasons()["C"], reasons()["D"]) == ("", "Outside the local area")


def test_local_ra_starts_in_real_time_only_with_a_pre_qualified_unit(cast):
    cast.plans("A,2024-07-01,2024-07-31,0,100,LSE1")
    outage = cast.file("2024-07-01", None, mw=50)
    assert proposed(outage) == [("DA", "07-03 00:00", "07-08 11:00", {"C": 50})]
    cast.prequalify("A", "C")
    assert proposed(outage, end_at=pt("2024-07-20")) == [
        ("RT", "07-01 11:00", "07-20 00:00", {"C": 50})
    ]


def test_one_click_files_what_was_shown_or_nothing(cast, rival_spare):
    cast.plans("C,2024-07-11,2024-07-31,100,0,LSE1")
    offer, outage, browser = cast.offer("RIVAL_S", 50), cast.file(), cast.browser("owner")
    url = f"/outages/{outage.pk}/cover/find/"
    shown = as_sent(browser.get(url), "proposal")
    with transaction.atomic():
        withdraw_offer(actor=cast.outsider, now=NOW, offer=offer)
        assert "The board has no offer" in browser.post(url, shown).text
        cast.offer("RIVAL_S", 50, 99)
        assert "cannot be read" in browser.post(url, {"requests": '[{"market": 1}]'}).text
        assert not Substitution.objects.exists()
        transaction.set_rollback(True)

    for _ in range(2):
        browser.post(url, shown)
    assert [each.total_mw for each in Substitution.objects.order_by("pk")] == [100, 100]


def test_the_apis_proposal_can_be_posted_back(cast, rival_spare):
    cast.plans("C,2024-07-01,2024-07-31,100,0,LSE1")
    cast.offer("RIVAL_S", 50)
    outage, api = cast.file(), cast.api("owner")
    found = api.get(f"/api/v1/outages/{outage.pk}/find-cover/").json()
    (request,) = found["requests"]
    filed = api.post("/api/v1/substitutions/", request | {"outage": outage.pk}).json()
    assert [each["price_usd"] for each in filed["consents"]] == [None, "10.00"]
    assert (found["price"]["saving_usd"], found["missing"]) == ("73868.91", None)


def random_world(cast, random):
    """Own and offered units, local or not, external or not, with outages and plans of their own."""
    start_at = NOW + random.choice([-5, 1, 30]) * HOUR

    def period():
        first, last = sorted(random.sample(range(-10, 140), 2))
        return iso_text(start_at + first * HOUR), iso_text(start_at + last * HOUR)

    places = ["Fresno,", "Fresno,", ",", ",MALIN"]
    rows = [
        f"{code},{sc},{random.randint(20, 70)},{random.choice(places)},{random.randint(1, 3)}"
        for code, sc in (
            ("C", "OWN"),
            ("D", "OWN"),
            ("R1", "RIVAL"),
            ("R2", "RIVAL"),
            ("R3", "RIVAL"),
        )
    ]
    cast.units(*rows, columns=",local_area,scheduling_point,flexible_category")
    cast.load(
        "import_allocations",
        "sc,scheduling_point,month,mw\nOWN,MALIN,2024-07,25\nRIVAL,MALIN,2024-06,60\n"
        f"RIVAL,MALIN,2024-07,{random.randint(20, 60)}",
    )
    local_from = random.choice([1, 4, 20])
    plans = [
        f"A,2024-07-01,2024-07-31,70,0,{random.randint(20, 90)},2,LSE1",
        f"A,2024-07-{local_from:02},2024-07-31,0,30,0,,LSE2",
    ]
    cast.load(
        "supply_plans",
        FLEXIBLE
        + "\n".join([*plans, f"D,2024-07-03,2024-07-04,{random.randint(0, 20)},0,0,,LSE1"]),
    )
    for code in ("C", "R1", "R2", "R3"):
        if not cast.resource(code).is_external and random.random() < 0.5:
            cast.prequalify("A", code)
        for kind in ("generic", "flexible") if code != "C" else ():
            cast.offer(code, 20, random.randint(1, 50), period()[0], "2024-07-20", product=kind)
        cast.file(
            *period(),
            on=code,
            mw=random.randint(1, 20),
            by=cast.owner if code == "C" else cast.outsider,
        )
    steps = {iso_text(start_at + 50 * HOUR): random.randint(30, 100)}
    return cast.file(
        iso_text(start_at), iso_text(start_at + 120 * HOUR), mw=random.randint(30, 100), steps=steps
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("kind", ["generic", "flexible"])
def test_every_proposal_passes_the_real_checks_and_settles_as_quoted(cast, seed, kind):
    outage = random_world(cast, Random(seed))
    covers = find_cover(outage, now=NOW, product=kind).covers
    quote = prices.quote_covers(outage, covers, now=NOW)
    before = cast.settle()

    for filed in services.file_substitutions(
        actor=cast.owner, now=NOW, outage=outage, covers=covers
    ):
        assert filed.start_at == filed.requested_start_at
        cast.approve(cast.confirm(filed) if filed.unconfirmed else filed)

    assert covers or kind == "flexible"
    own = [
        sum(line.charge_usd for line in run.lines.filter(sc__code="OWN"))
        for run in (before, cast.settle())
    ]
    assert own[1] - own[0] == quote.added_usd
    assert kind == "flexible" or find_cover(outage, now=NOW).covers == []


@pytest.mark.parametrize("seed", range(6))
def test_no_set_that_the_real_checks_accept_is_cheaper(cast, seed):
    """Against every way to split 4 MW over three offers, two of which share an allocation."""
    random = Random(seed)
    cast.plans("C,2024-07-01,2024-07-31,100,0,LSE1\nD,2024-07-01,2024-07-31,60,0,LSE1")
    cast.units("R1,RIVAL,9,MALIN", "R2,RIVAL,9,MALIN", "R3,RIVAL,9,", columns=",scheduling_point")
    cast.load("import_allocations", "sc,scheduling_point,month,mw\nRIVAL,MALIN,2024-07,3")
    offers = [
        cast.offer(code, random.randint(2, 3), random.randint(1, 9)) for code in ("R1", "R2", "R3")
    ]
    outage, costs = cast.file(mw=4), []
    for split in product(*(range(int(offer.mw) + 1) for offer in offers)):
        if sum(split) == 4:
            mw = {
                offer.resource.code: each for offer, each in zip(offers, split, strict=True) if each
            }
            try:
                cast.cover(outage, "2024-07-08", **mw)
            except Refusal:
                continue
            costs.append(5 * sum(o.price_usd * each for o, each in zip(offers, split, strict=True)))
    covers = find_cover(outage, now=NOW).covers
    assert prices.quote_covers(outage, covers, now=NOW).cost_usd == min(costs)
