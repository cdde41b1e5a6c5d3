"""A has 100 MW, all sold, and loses them from 8 to 13 July."""

from decimal import Decimal

import pytest

from outages.fleet.models import Resource
from outages.platform.audit.models import Entry
from outages.platform.errors import Refusal, RuleBroken
from tests.support.cast import codes, moves, pt
from tests.support.settling import charge, register, statement

HEADER = "resource_id,name,sc,technology,pmax_mw,local_area,effective_date\n"
URL, FIVE_DAYS = "/api/v1/resources/A/", Decimal("75868.91")


def patch(cast, **body):
    return cast.api("admin").patch(URL, body, content_type="application/json")


def versions(cast, who="admin"):
    rows = cast.api(who).get(URL + "versions/").json()["results"]
    return sorted(
        (each["effective_date"] or "", each["sc"], float(each["pmax_mw"])) for each in rows
    )


def test_an_uprate_within_an_outage_counts_from_its_day(cast):
    cast.file()
    cast.load("resources", HEADER + "A,Unit A,OWN,gas,150,Fresno,2024-07-11")
    assert versions(cast) == [("", "OWN", 100), ("2024-07-11", "OWN", 150)]
    assert charge(cast) == Decimal("55850.73")


def test_the_first_version_holds_before_its_date_and_no_date_corrects_the_latest(cast):
    rows = "N,New,OWN,gas,10,,2024-03-01\nN,New,OWN,gas,20,,2024-09-01"
    cast.load("resources", HEADER + rows)
    register(cast, "N", pmax_mw=30)
    sizes = [cast.resource("N").at(pt(day)).pmax_mw for day in ("2020-01-01", "2024-09-01")]
    assert sizes == [10, 30]


def test_a_version_is_corrected_or_removed_by_its_date(cast):
    patch(cast, pmax_mw=150, effective_date="2024-12-01")
    patch(cast, pmax_mw=110, corrects_date="2024-07-01")
    assert versions(cast) == [("", "OWN", 110), ("2024-12-01", "OWN", 150)]
    for status in (200, 404):
        gone = cast.api("admin").post(URL + "remove-version/", {"effective_date": "2024-12-01"})
        assert gone.status_code == status
    assert versions(cast) == [("", "OWN", 110)]


def test_an_sc_changes_only_on_the_first_of_a_month(cast):
    assert "first of a month" in patch(cast, sc="RIVAL", effective_date="2024-08-02").text
    with pytest.raises(RuleBroken, match="first of a month"):
        cast.load("resources", HEADER + "A,Unit A,RIVAL,gas,100,Fresno,2024-08-02")
    assert len(versions(cast)) == 1


def test_each_sc_sees_and_speaks_for_its_own_time(cast, clock):
    july = cast.file()
    patch(cast, sc="RIVAL", pmax_mw=120, effective_date="2024-08-01")
    clock.move_to(now := pt("2024-08-10"))
    august = cast.file("2024-08-12", "2024-08-13", by=cast.outsider, now=now)

    for who, own in (("owner", july), ("outsider", august)):
        listed = cast.api(who).get("/api/v1/outages/").json()["results"]
        assert [each["id"] for each in listed] == [own.pk]
    assert versions(cast, "owner") == [("", "OWN", 100)]
    for by, start in ((cast.owner, "2024-08-05"), (cast.outsider, "2024-07-30")):
        with pytest.raises(RuleBroken) as refusal:
            cast.file(start, "2024-08-06", by=by, now=now)
        assert codes(refusal) == ["not_your_time"]
    with pytest.raises(Refusal):
        cast.edit(july, end="2024-08-03", now=now)


def test_cover_follows_a_dated_change(cast):
    cast.approve(cast.cover(cast.file()))
    patch(cast, pmax_mw=160, effective_date="2024-07-12")
    assert moves() == [
        ("C", "07-10 00:00", "07-12 00:00", 100),
        ("C", "07-12 00:00", "07-13 00:00", 40),
    ]


@pytest.mark.parametrize(("since", "months"), [(None, ["2024-07"]), ("2024-12-01", [])])
def test_a_preview_gives_the_months_and_dollars_and_stores_nothing(cast, since, months):
    cast.file()
    statement(cast)
    api, body = cast.api("admin"), {"pmax_mw": 200} | ({"effective_date": since} if since else {})
    entries = Entry.objects.count()

    moved = api.post(URL + "preview/", body).json()["months"]

    assert [each["month"] for each in moved] == months
    for each in moved:
        charges = [Decimal(each[side]["charges_usd"]) for side in ("before", "after")]
        assert (charges, each["is_issued"]) == ([FIVE_DAYS, 0], True)
    assert (Entry.objects.count(), Resource.objects.get(code="A").pmax_mw) == (entries, 100)


def test_so_does_a_preview_of_a_market_value(cast):
    cast.file()
    body = {"name": "exempt_natures", "value": "PLANT_TROUBLE", "effective_date": "2024-07-01"}
    body |= {"standing": "assumed", "source": "A test"}

    july = cast.api("admin").post("/api/v1/market-values/preview/", body).json()["months"][0]

    assert [Decimal(july[side]["charges_usd"]) for side in ("before", "after")] == [FIVE_DAYS, 0]
    assert charge(cast) == FIVE_DAYS
