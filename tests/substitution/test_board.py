import pytest

from outages.fleet.services import update_resource
from outages.platform.errors import RuleBroken
from substitution.models import Substitution
from substitution.offers.selectors import remaining
from substitution.offers.services import withdraw_offer
from tests.support.cast import NOW, codes, pt
from tests.support.pages import as_sent

pytestmark = pytest.mark.usefixtures("rival_spare")


def board(cast, who="owner"):
    return [each["id"] for each in cast.api(who).get("/api/v1/offers/").json()["results"]]


@pytest.mark.parametrize(
    ("details", "fault"),
    [
        ({"mw": 78}, "free_capacity"),
        ({"mw": 0}, "size"),
        ({"start": "2024-06-01", "end": "2024-07-01 09:00"}, "period"),
        ({"start": "2024-08-14", "end": "2024-08-20"}, "offered_twice"),
    ],
)
def test_only_mw_that_are_free_can_be_posted_and_only_once(cast, details, fault):
    cast.offer("RIVAL_S", 5, start="2024-08-10", end="2024-08-15")
    with pytest.raises(RuleBroken) as refusal:
        cast.offer("RIVAL_S", **{"mw": 5, **details})
    assert codes(refusal) == [fault]


def test_other_scs_see_the_offer_and_nothing_else_of_the_unit(cast):
    body = {
        "resource": "RIVAL_S",
        "start": "2024-07-01",
        "end": "2024-08-01",
        "mw": 20,
        "price_usd": "12.5",
    }
    posted = cast.api("outsider").post("/api/v1/offers/", body).json()
    outage, browser = cast.file(), cast.browser("owner")
    pages = ["/substitutions/board/", f"/substitutions/board/{posted['id']}/"]
    pages += [f"/outages/{outage.pk}/cover/", f"/outages/{outage.pk}/cover/find/"]
    for text in (
        *(browser.get(url).text for url in pages),
        cast.api("owner").get(f"/api/v1/outages/{outage.pk}/find-cover/").text,
    ):
        assert "12.50" in text
        assert [each for each in ("77 MW", "77.0", "90 MW", "RIVAL_B") if each in text] == []


def test_an_offer_leaves_the_board_when_withdrawn_over_or_its_unit_moves(cast, clock):
    offers = [
        cast.offer("RIVAL_S", 5, start=f"2024-07-0{n}", end=f"2024-07-0{n + 1}") for n in (1, 2, 3)
    ]
    withdraw_offer(actor=cast.outsider, now=NOW, offer=offers[1])
    clock.move_to(pt("2024-07-02"))
    assert (board(cast), len(board(cast, "outsider"))) == ([offers[2].pk], 3)
    changes = {"sc": cast.resource("A").sc}
    update_resource(actor=cast.admin, now=NOW, resource=offers[2].resource, changes=changes)
    assert board(cast) == []


def test_approved_cover_uses_an_offer_up(cast):
    offer, outage, browser = cast.offer("RIVAL_S", 50), cast.file(), cast.browser("owner")
    url = f"/outages/{outage.pk}/cover/"
    browser.post(url, as_sent(browser.get(url), **{f"offer_{offer.pk}": "30"}))
    assert remaining([offer])[offer.pk].lowest_mw == 50
    taken = cast.approve(cast.confirm(Substitution.objects.get()))
    assert "$1,500.00" in cast.browser("outsider").get(taken.get_absolute_url()).text

    again = as_sent(browser.get(url), **{f"offer_{offer.pk}": "21"})
    assert "has 20 MW left" in browser.post(url, again).text
    withdraw_offer(actor=cast.outsider, now=NOW, offer=offer)
    assert (
        "has left the board" in browser.post(url, again | {f"mw_{cast.resource('C').pk}": "1"}).text
    )
    assert Substitution.objects.count() == 1


def test_a_unit_agreed_off_the_board_is_named_on_the_form(cast):
    browser, url = cast.browser("owner"), f"/outages/{cast.file().pk}/cover/"
    typed = as_sent(browser.get(url), others_resource="RIVAL_X", others_mw="10")
    assert "No resource has the ID" in browser.post(url, typed).text
    page = browser.post(url, typed | {"others_resource": "rival_s"}, follow=True)
    assert "waits for the other SC to confirm" in page.text
