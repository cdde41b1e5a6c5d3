"""Confirmation, and what each SC sees of the other."""

import pytest

from outages.fleet.services import update_resource
from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.requests.services import cancel_outage
from substitution import services
from tests.support.cast import NOW, actions, codes, fresh, moves, pt

pytestmark = pytest.mark.usefixtures("rival_spare")
URL = "/api/v1/substitutions/"


@pytest.fixture
def asked(cast, rival_spare):
    return cast.cover(cast.file(description="A cracked rotor."), RIVAL_S=60, D=33)


def test_it_is_approved_only_once_the_other_sc_has_confirmed(cast, asked):
    assert cast.inbox("outsider") == [f"{asked} awaits confirmation"]
    with pytest.raises(Conflict) as refusal:
        cast.approve(asked)
    assert codes(refusal) == ["confirmed"]

    answers = [
        cast.api(who).post(f"{URL}{asked.pk}/confirm/") for who in ("owner", "outsider", "outsider")
    ]
    assert [each.status_code for each in answers] == [403, 200, 409]
    cast.approve(asked)
    assert (actions(asked), len(moves())) == (["filed", "confirmed", "approved"], 2)
    assert cast.lines()["RIVAL_S"][0] == "21.1818"


def test_each_sc_confirms_for_its_own_units(cast):
    cast.units("THIRD_T,THIRD,50")
    third = cast.person("third", "THIRD")
    asked = cast.confirm(cast.cover(cast.file(), RIVAL_S=50, THIRD_T=50))
    with pytest.raises(Conflict, match="yet to confirm THIRD_T"):
        cast.approve(asked)
    services.confirm_substitution(actor=third, now=NOW, substitution=asked)
    assert cast.approve(asked).status == "approved"


def test_a_confirmation_does_not_pass_to_the_units_next_sc(cast, asked):
    cast.confirm(asked)
    cast.units("THIRD_T,THIRD,50")
    changes = {"sc": cast.resource("THIRD_T").sc}
    update_resource(actor=cast.admin, now=NOW, resource=cast.resource("RIVAL_S"), changes=changes)
    with pytest.raises(Conflict, match="yet to confirm"):
        cast.approve(asked)


def test_the_other_sc_may_decline_until_approval_but_never_withdraw(cast, asked):
    details = {"actor": cast.outsider, "now": NOW, "substitution": cast.confirm(asked)}
    with pytest.raises(Forbidden):
        services.withdraw_substitution(**details)
    assert services.decline_substitution(**details, reason="Sold since.").status == "declined"
    assert "Sold since." in cast.owner.user.notices.first().body


def test_the_substitutes_sc_sees_only_what_it_needs_of_the_outage(cast, asked):
    browser, api, outage = cast.browser("outsider"), cast.api("outsider"), asked.outage
    own = f"/resources/{cast.resource('RIVAL_S').pk}/"

    def everything_seen():
        pages = (
            "/",
            "/inbox/",
            "/substitutions/",
            "/substitutions/?export=csv",
            own,
            asked.get_absolute_url(),
        )
        routes = (URL, f"{URL}{asked.pk}/", f"{URL}{asked.pk}/checks/", f"{URL}{asked.pk}/history/")
        return " ".join(
            [*(browser.get(url).text for url in pages), *(api.get(url).text for url in routes)]
        )

    seen = everything_seen()
    assert "RIVAL_S has 77 MW free" in seen
    seen += api.post(f"{URL}{asked.pk}/confirm/").text
    services.approve_substitution(
        actor=cast.coordinator, now=NOW, substitution=asked, reason="Rotor news."
    )
    seen += everything_seen()
    line = browser.get(cast.settle().lines.get(resource__code="RIVAL_S").get_absolute_url()).text
    seen += line[line.index("Cover given or received") :]  # Above it, every day is listed.
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    seen += everything_seen()

    secrets = ["otor", "Plant trouble", "PLANT_TROUBLE", "33 MW", "33.0", "93 MW", "07-08"]
    secrets += [
        "8 Jul 2024",
        "owner",
        str(outage),
        outage.get_absolute_url(),
        f'"outage":{outage.pk}',
    ]
    assert [each for each in secrets if each in seen] == []


def test_the_asking_sc_never_learns_how_much_the_other_unit_has_free(cast, asked):
    with pytest.raises(RuleBroken, match="RIVAL_S does not have the MW free") as refusal:
        cast.cover(asked.outage, RIVAL_S=78)
    api, browser = cast.api("owner"), cast.browser("owner")
    seen = str(refusal.value) + api.get(f"{URL}{asked.pk}/checks/").text
    assert "77 MW" in cast.browser("coordinator").get(asked.get_absolute_url()).text
    cast.approve(cast.confirm(asked))
    seen += browser.get(asked.get_absolute_url()).text + api.get(f"{URL}{asked.pk}/history/").text

    assert "77 MW" not in seen
    assert cast.resource("RIVAL_S").get_absolute_url() not in seen
    assert "77 MW" in history_of(cast.resource("RIVAL_S")).first().checks[0]["message"]


def test_a_preview_cannot_probe_a_unit_that_is_not_on_the_board(cast):
    body = {
        "outage": cast.file().pk,
        "market": "DA",
        "product": "generic",
        "start": "2024-07-10",
        "end": "2024-07-13",
    }

    def verdicts(mw, **offer):
        sent = body | {"substitutes": [{"resource": "RIVAL_S", "mw": mw, **offer}]}
        checks = cast.api("owner").post(URL + "preview/", sent).json()["checks"]
        return [
            (each["code"], each["passed"])
            for each in checks
            if each["code"] in ("free_capacity", "unseen", "offer")
        ]

    assert verdicts(77) == verdicts(78) == [("unseen", False)]
    offer = cast.offer("RIVAL_S", 20).pk
    assert (
        verdicts(77, offer=offer)
        == verdicts(78, offer=offer)
        == [("offer", False), ("unseen", False)]
    )
    assert verdicts(20, offer=offer) == [("free_capacity", True), ("offer", True)]


def test_both_scs_are_told_what_a_substitutes_own_outage_exposes(cast, asked):
    cast.approve(cast.confirm(asked))
    title = f"{asked} has a substitute on outage"
    own = cast.file("2024-07-11", "2024-07-20", on="RIVAL_S", mw=17, by=cast.outsider)
    assert title not in cast.inbox("owner")

    cast.edit(own, mw=42, by=cast.outsider)
    cast.edit(own, description="Only the words change.", by=cast.outsider)
    text = "Up to 25 MW of the cover from RIVAL_S is on outage, 11 Jul 2024, 00:00 to 13 Jul 2024"
    for who in ("owner", "outsider"):
        assert cast.inbox(who).count(title) == 1
        assert text in getattr(cast, who).user.notices.get(title=title).body
        assert text in cast.browser(who).get(asked.get_absolute_url()).text


def test_approved_maintenance_and_loaded_outages_expose_cover_too(cast):
    cover = cast.approve(cast.cover(cast.file()))
    maintenance = cast.request("2024-07-11", "2024-07-12", on="C")
    assert cast.inbox("owner") == [f"{cover} is approved"]
    cast.accept(maintenance)
    replaced = cast.accept(cast.request(kind="with_replacement", mw=60, replacements={"D": 60}))
    cast.report("1,D,FORCED,PLANT_TROUBLE,2024-07-16,2024-07-17,10")
    titles = {f"{cover} has a substitute on outage", f"{replaced} has a replacement on outage"}
    assert titles <= set(cast.inbox("owner"))


@pytest.mark.parametrize(("asker", "other"), [("owner", "outsider"), ("outsider", "owner")])
def test_release_takes_both_scs_and_is_never_backdated(cast, asked, asker, other):
    cast.approve(cast.confirm(asked))
    before, url = moves(), f"{URL}{asked.pk}/"
    body = {"resources": ["rival_s"], "start": "2024-07-11T00:00"}
    assert cast.api(other).post(url + "agree-release/").status_code == 409
    assert cast.api(asker).post(url + "release/", body).status_code == 200
    assert cast.api(asker).post(url + "agree-release/").status_code == 409
    assert moves() == before
    assert "asks to release RIVAL_S" in cast.browser(other).get("/").text

    services.agree_release(
        actor=getattr(cast, other), now=pt("2024-07-11 09:20"), substitution=asked
    )
    assert moves() == [
        ("D", "07-10 00:00", "07-13 00:00", 33),
        ("RIVAL_S", "07-10 00:00", "07-11 10:00", 60),
    ]
    assert cast.inbox(asker)[-1] == f"{asked} is released from 11 Jul 2024, 10:00 PT"


def test_a_refused_release_leaves_the_cover_and_can_be_asked_again(cast, asked):
    cast.approve(cast.confirm(asked))
    before, url = moves(), f"/substitutions/{asked.pk}/release/"
    for who, action in (
        ("outsider", "ask"),
        ("owner", "refuse"),
        ("outsider", "ask"),
        ("outsider", "refuse"),
    ):
        cast.browser(who).post(url, {"action": action, "resource": "RIVAL_S"})
    assert (moves(), actions(asked)[3:]) == (before, ["release_asked", "release_refused"] * 2)

    page = cast.browser("outsider").post(url, {"action": "ask", "resource": "D"}, follow=True)
    assert ("that you are a party to" in page.text, moves()) == (True, before)


def test_an_own_unit_is_released_at_once_and_what_rested_on_it_goes_too(cast):
    first = cast.approve(cast.cover(cast.file()))
    onward = cast.approve(cast.confirm(cast.cover(cast.file(on="C"), RIVAL_S=70)))
    services.ask_release(actor=cast.owner, now=NOW, substitution=first, from_at=pt("2024-07-12"))
    assert [(code, end) for code, _, end, _ in moves()] == [
        ("C", "07-12 00:00"),
        ("RIVAL_S", "07-12 00:00"),
    ]
    with pytest.raises(RuleBroken, match="Nothing of it is left"):
        services.ask_release(actor=cast.owner, now=pt("2024-07-11 23:01"), substitution=first)

    services.ask_release(actor=cast.owner, now=NOW, substitution=first)
    assert (fresh(first).status, fresh(onward).status, moves()) == ("released", "approved", [])


def test_cancelling_an_outage_releases_the_replacement_of_its_substitute(cast):
    outage = cast.file()
    cast.approve(cast.cover(outage, C=60))
    cast.accept(
        cast.request(
            "2024-07-11", "2024-07-12", on="C", kind="with_replacement", replacements={"D": 60}
        )
    )
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    assert moves() == []
