"""A is filed as 50 MW out from 8 to 13 July, and CAISO's report tells of it too."""

from decimal import Decimal

import pytest

from outages.requests import services
from outages.requests.models import Match
from tests.support.cast import NOW, fresh, moves, pt, segments
from tests.support.settling import charge

HALF, WHOLE, AFTER = Decimal("25823.45"), Decimal("75868.91"), pt("2024-07-20")


def report(cast, mw=50, start="2024-07-08", nature="PLANT_TROUBLE"):
    cast.report(f"77,A,FORCED,{nature},{start},2024-07-13,{mw}")


def decide(cast, action, who="coordinator", **body):
    return cast.api(who).post(f"/api/v1/matches/{Match.objects.get().pk}/{action}/", body)


@pytest.fixture
def filed(cast):
    return cast.file(mw=50)


@pytest.mark.parametrize(
    ("start", "count"), [("2024-07-08 01:00", 1), ("2024-07-08 01:01", 0), ("2024-07-07 23:00", 1)]
)
def test_starts_within_an_hour_are_one_event(cast, filed, start, count):
    report(cast, start=start)
    assert (Match.objects.count(), charge(cast)) == (count, HALF if count else WHOLE)


def test_so_is_one_mrid_whatever_its_start(cast):
    cast.file(mw=50, mrid="77")
    report(cast, start="2024-07-09")
    assert (Match.objects.get().status, charge(cast)) == ("differs", HALF)


def test_the_filed_record_keeps_its_cover_and_loading_again_changes_nothing(cast, filed):
    cast.approve(cast.cover(filed, "2024-07-08", C=50))
    for _ in range(2):
        report(cast)
        assert (Match.objects.get().status, charge(cast)) == ("agrees", 0)
    assert moves() == [("C", "07-08 00:00", "07-13 00:00", 50)]


@pytest.mark.parametrize(
    ("action", "status", "charged"),
    [
        ("take-report", "agrees", "55850.73"),
        ("keep-filed", "kept", HALF),
        ("separate", "separated", WHOLE),
    ],
)
def test_a_coordinator_settles_a_difference(cast, filed, action, status, charged):
    report(cast, 80)
    (listed,) = cast.api("owner").get("/api/v1/matches/?status=differs").json()["results"]
    assert listed["differences"] == ["The report has other MW, up to 80 MW."]
    assert (charge(cast), decide(cast, action, "owner").status_code) == (HALF, 403)

    assert decide(cast, action, reason="By the meter.").json()["status"] == status

    report(cast, 80)
    assert (Match.objects.get().status, charge(cast)) == (status, Decimal(charged))


def test_a_restated_report_opens_a_kept_match_again(cast, filed):
    report(cast, 80)
    assert decide(cast, "keep-filed").status_code == 400
    decide(cast, "keep-filed", reason="By the meter.")
    report(cast, 90)
    assert Match.objects.get().status == "differs"


@pytest.mark.parametrize("details", [{"mw": 10}, {"nature_of_work": "UNIT_TESTING"}], ids=str)
def test_filing_over_a_loaded_outage_does_not_lower_it(cast, details):
    report(cast, 100)
    filed = cast.file(now=AFTER, **details)
    assert (charge(cast), Match.objects.get().counts_once) == (WHOLE, True)
    assert segments(filed) == [("07-08 00:00", "07-13 00:00", 100)]
    cast.correct(filed, AFTER)
    assert charge(cast) == 0


def test_nor_does_giving_its_mrid_to_a_small_outage(cast):
    report(cast, 100)
    cast.edit(cast.file("2024-07-10", mw=1, now=AFTER), mrid="77", now=AFTER)
    assert (charge(cast), Match.objects.get().status) == (WHOLE, "differs")


def test_the_report_counts_again_when_the_filing_is_cancelled(cast, filed):
    report(cast, 100)
    services.cancel_outage(actor=cast.coordinator, now=AFTER, outage=fresh(filed), reason="Why.")
    assert (Match.objects.get().status, charge(cast)) == ("ended", WHOLE)


@pytest.mark.parametrize("now", [NOW, pt("2024-07-15")], ids=["as it is loaded", "later"])
def test_filing_over_a_loaded_outage_does_not_let_a_later_excuse_in_first(cast, now):
    report(cast, 100)
    cast.file(start="2024-07-06", nature_of_work="UNIT_TESTING", now=now)
    cast.file(mw=10, now=AFTER)
    assert charge(cast) == WHOLE
