import pytest

from outages.platform.errors import Conflict, RuleBroken
from substitution.prequalification import services
from substitution.prequalification.models import Prequalification
from tests.support.cast import NOW, actions, codes, fresh, pt

URL = "/api/v1/prequalifications/"


def decide(cast, service, request, reason=""):
    return service(actor=cast.coordinator, now=NOW, prequalification=request, reason=reason)


@pytest.mark.parametrize(
    ("buses", "same"), [(("Gates", "GATES"), True), (("Gates", "Helm"), False), (("", ""), False)]
)
def test_another_bus_needs_the_coordinators_finding_that_it_is_compatible(cast, buses, same):
    cast.units(f"A,OWN,100,{buses[0]}", f"C,OWN,100,{buses[1]}", columns=",bus")
    request = cast.prequalify("A", "C", approve=False)
    if not same:
        with pytest.raises(RuleBroken) as refusal:
            decide(cast, services.approve_prequalification, request)
        assert codes(refusal) == ["same_bus"]
    approved = decide(cast, services.approve_prequalification, request, "" if same else "Tied.")
    assert cast.inbox("owner") == [f"{approved} is approved"]


@pytest.mark.parametrize(
    ("pair", "year", "fault"),
    [
        ("AC", 2023, "year"),
        ("AC", 2026, "year"),
        ("AA", 2025, "substitute"),
        ("AX", 2025, "substitute"),
        ("DC", 2025, "resource"),
    ],
)
def test_what_can_never_qualify_is_refused(cast, pair, year, fault):
    cast.units("X,OWN,10,MALIN", columns=",scheduling_point")
    answer = cast.api("owner").post(URL, {"resource": pair[0], "substitute": pair[1], "year": year})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, fault)


def test_only_approved_pairs_are_published_and_only_as_pairs(cast):
    typed = {"resource": "A", "substitute": "rival_b", "year": 2025, "justification": "Our study."}
    cast.browser("owner").post("/substitutions/pre-qualified/new/", typed)
    request, api = Prequalification.objects.get(), cast.api("outsider")
    assert api.get(URL + "published/").json()["results"] == []
    with pytest.raises(Conflict):
        cast.prequalify("A", "RIVAL_B", 2025)

    sent = {
        "action": "approve",
        "requests": f"prequalification:{request.pk}:",
        "reason": "Our tie.",
    }
    assert str(request) in cast.browser("coordinator").get("/queue/").text
    cast.browser("coordinator").post("/queue/", sent)

    assert api.get(URL + "published/").json()["results"] == [
        {"resource": "A", "substitute": "RIVAL_B", "year": 2025}
    ]
    page = cast.browser("outsider").get(request.get_absolute_url())
    assert (page.status_code, "Our " in page.text) == (200, False)


def test_revoking_stops_new_real_time_cover(cast):
    cast.plans("A,2024-07-01,2024-07-31,0,100,LSE1")
    pair = cast.prequalify("A", "C")
    waiting = cast.cover(cast.file(), market="RT")
    with pytest.raises(RuleBroken, match="reason"):
        decide(cast, services.revoke_prequalification, pair)
    decide(cast, services.revoke_prequalification, pair, "The tie is open.")
    with pytest.raises(RuleBroken, match="day-ahead only"):
        cast.approve(waiting)


def test_it_can_be_denied_withdrawn_or_lapse_and_then_be_asked_again(cast):
    denied = decide(
        cast, services.deny_prequalification, cast.prequalify("A", "C", approve=False), "No."
    )
    withdrawn = cast.prequalify("A", "C", approve=False)
    cast.browser("colleague").post(withdrawn.get_absolute_url(), {"action": "withdraw"})
    lapsed = cast.prequalify("A", "C", approve=False)
    services.lapse_past_years(now=pt("2024-12-31 23:59"))
    assert fresh(lapsed).status == "submitted"
    services.lapse_past_years(now=pt("2025-01-01"))
    assert [actions(each)[-1] for each in (denied, withdrawn, lapsed)] == [
        "denied",
        "withdrawn",
        "lapsed",
    ]
