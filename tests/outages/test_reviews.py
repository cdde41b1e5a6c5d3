import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.models import Outage
from outages.requests.services import cancel_outage, deny_change, deny_outage
from outages.reviews.models import Explanation, Review
from outages.reviews.services import chase_explanations, explain_outage, review_outage
from tests.support.cast import NOW, actions, fresh, pt
from tests.support.database import everything

DUE = pt("2024-07-03 23:59:59")


def flags(outage):
    review = Review.objects.filter(outage=outage).first()
    return sorted(review.flags) if review else []


def explain(cast, outage, now=NOW, **details):
    details = {"cause": "A tube burst.", "remedy": "It is being welded.", **details}
    return explain_outage(actor=cast.owner, now=now, outage=outage, **details)


def review(cast, outage, **details):
    details = {"conclusion": "cleared", "note": "Nothing amiss.", **details}
    return review_outage(actor=cast.coordinator, now=NOW, outage=outage, **details)


@pytest.mark.parametrize(
    ("pmax", "is_import", "mw", "end", "steps", "due"),
    [
        (100, "", 40, "00:15", {}, True),
        (100, "", 40, "00:14:59", {}, False),
        (100, "", "39.999999", "09:00", {}, False),
        (500, "", 50, "09:00", {}, True),
        (500, "", "49.999999", "09:00", {}, False),
        (100, "", 40, "00:15", {"00:10": 90}, True),
        (100, "", 40, "00:25", {"00:10": 39, "00:15": 40}, False),
        (100, "yes", 1, "00:01", {}, True),
    ],
)
def test_when_an_explanation_is_due(cast, pmax, is_import, mw, end, steps, due):
    header = "resource_id,name,sc,technology,pmax_mw,non_resource_specific"
    cast.load("resources", f"{header}\nX,X,OWN,gas,{pmax},{is_import}")
    steps = {f"2024-07-08 {at}": each for at, each in steps.items()}
    cast.file("2024-07-08", f"2024-07-08 {end}", on="X", mw=mw, steps=steps)
    assert list(Explanation.objects.values_list("due_at", flat=True)) == ([DUE] if due else [])


def test_business_days_are_a_calendar_of_their_own(cast):
    cast.set_value("business_days", "workdays, not 2024-07-02, also 2024-07-04")
    assert cast.file().explanation.due_at == pt("2024-07-04 23:59:59")
    with pytest.raises(RuleBroken, match="Write it as"):
        cast.set_value("business_days", "workdays, not 2024-02-30")


def test_it_falls_due_when_the_loss_grows_and_goes_with_the_outage(cast):
    outage = cast.file(mw=10)
    cast.edit(outage, mw=50, now=pt("2024-07-05"))
    cast.edit(outage, mw=60, now=pt("2024-07-07"))
    assert Explanation.objects.get().due_at == pt("2024-07-09 23:59:59")
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    assert not Explanation.objects.exists()


@pytest.mark.parametrize(("now", "late"), [(DUE, False), (pt("2024-07-04"), True)])
def test_a_late_explanation_is_accepted_and_flagged(cast, now, late):
    outage = cast.file()
    explain(cast, outage, now)
    assert (history_of(outage).first().flagged, flags(outage) == ["explanation"]) == (late, late)
    assert explain(cast, outage, pt("2024-07-10"), cause="More is known.").given_at == now


def test_it_needs_an_estimate_when_the_end_is_not_known(cast):
    outage = cast.file(end=None)
    with pytest.raises(RuleBroken, match="estimate of the return"):
        explain(cast, outage)
    body = {"cause": "Fire.", "remedy": "Put out.", "expected_return": "2024-07-20T00:00"}
    answer = cast.api("owner").post(f"/api/v1/outages/{outage.pk}/explain/", body).json()
    assert (answer["status"], answer["expected_return"]) == ("given", "2024-07-20T00:00:00-07:00")
    with pytest.raises(Conflict):
        explain(cast, cast.request())


def test_an_explanation_is_chased_before_and_after_its_deadline_once_each(cast):
    outage = cast.file()
    explain(cast, cast.file(on="C"))
    counts = []
    for now in ("07-02 23:59:58", "07-02 23:59:59", "07-03 23:59:59", "07-04 00:00"):
        chase_explanations(now=pt(f"2024-{now}"))
        counts.append((len(cast.inbox("owner")), len(cast.inbox("coordinator")), flags(outage)))
    assert counts == [(0, 0, []), (1, 0, []), (1, 0, []), (2, 1, ["explanation"])]
    before = everything()
    chase_explanations(now=pt("2024-07-05"))
    assert everything() == before


@pytest.mark.parametrize(
    ("start", "end", "on", "flagged"),
    [
        ("2024-07-16", "2024-07-20", "A", True),
        ("2024-07-17", "2024-07-20", "A", False),
        ("2024-07-16", "2024-07-20", "C", False),
        ("2024-07-08 09:00", "2024-07-09", "A", True),
        ("2024-07-08 09:01", "2024-07-09", "A", False),
    ],
)
def test_a_forced_outage_over_or_just_after_a_denial_is_flagged(cast, start, end, on, flagged):
    deny_outage(actor=cast.coordinator, now=NOW, outage=cast.request())
    assert flags(cast.file(start, end, on=on)) == (["denied_request"] if flagged else [])


def test_a_denied_change_counts_but_a_denied_conversion_does_not(cast):
    forced = cast.file("2024-07-01 09:00", None, on="C")
    conversion = cast.request(on="C", follows=forced, link="conversion")
    deny_outage(actor=cast.coordinator, now=NOW, outage=conversion)
    assert flags(cast.edit(forced, description="Still out.")) == []

    change = cast.change(cast.accept(cast.request()), end="2024-07-19")
    deny_change(actor=cast.coordinator, now=NOW, change=change)
    assert flags(cast.file("2024-07-17", "2024-07-19")) == ["denied_request"]


def test_the_other_flags_that_our_data_can_show(cast):
    assert flags(cast.file(on="C", discovered_at=pt("2024-07-01 07:00"))) == ["notice"]
    extended = cast.edit(cast.file(on="D", mw=10), end="2024-07-14", now=pt("2024-07-12 23:00"))
    assert flags(extended) == ["extension"]

    cast.report(*(f"{n},A,FORCED,PLANT_TROUBLE,2024-0{n}-01,2024-0{n}-02,10" for n in (1, 2, 3)))
    assert flags(cast.file("2024-07-08", "2024-07-10", mw=10)) == []
    assert flags(cast.file("2024-07-08", "2024-07-10 00:01", mw=10)) == ["history"]

    cast.require("2024-08", 250)
    assert flags(cast.file("2024-08-05", "2024-08-06", mw=50)) == []
    assert flags(cast.file("2024-08-05", "2024-08-06", mw=1)) == ["market_conditions"]


def test_a_derate_that_recurs_is_as_long_as_its_steps(cast):
    """Each earlier one spans three weeks, and is out for ten hours of them."""
    steps = [(n, f"2024-0{n}-{day}") for n in (1, 2, 3) for day in ("01", "22")]
    cast.report(*(f"{n},A,FORCED,PLANT_TROUBLE,{day} 12:00,{day} 17:00,10" for n, day in steps))
    assert flags(cast.file("2024-07-08 00:00", "2024-07-08 20:00", mw=10)) == []
    assert flags(cast.file("2024-07-15 00:00", "2024-07-17 00:00", mw=10)) == ["history"]


def test_a_flag_is_no_finding_and_only_a_new_one_reopens_the_review(cast):
    outage = cast.file(discovered_at=pt("2024-07-01 07:00"))
    assert (outage.review.status, outage.review.findings) == ("open", [])
    cleared = review(cast, outage)
    cast.edit(outage, description="Tidied.")
    assert fresh(cleared).status == "cleared"
    cast.edit(outage, mw=50, now=pt("2024-07-10"))
    assert (fresh(cleared).status, actions(cleared)) == (
        "open",
        ["opened", "cleared", "flag_raised"],
    )
    assert "review" not in cast.browser("owner").get(
        outage.get_absolute_url()
    ).text.lower().replace("flagged for review", "")


@pytest.mark.parametrize(
    ("details", "field"),
    [
        ({"conclusion": "open"}, "conclusion"),
        ({"note": " "}, "note"),
        ({"conclusion": "referred"}, "findings"),
        ({"findings": ["hunch"]}, "findings"),
    ],
)
def test_a_conclusion_needs_its_basis(cast, details, field):
    with pytest.raises(RuleBroken) as refusal:
        review(cast, cast.file(), **details)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_any_forced_outage_can_be_reviewed_against_all_ten(cast):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-06-08,2024-06-09,10")
    outage, api = Outage.objects.get(), cast.api("coordinator")
    found = api.get(f"/api/v1/outages/{outage.pk}/factors/").json()["results"]
    assert [each["number"] for each in found] == list(range(1, 11))

    body = {"conclusion": "referred", "note": "Bids moved.", "findings": ["effort", "bids"]}
    cast.browser("coordinator").post(f"/reviews/outages/{outage.pk}/", body)
    (stored,) = api.get("/api/v1/reviews/?status=referred").json()["results"]
    assert (stored["findings"], stored["reviewed_by"]) == (["bids", "effort"], "coordinator")
