import pytest

from outages.fleet.models import Commitment
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.requests.services import approve_outage, cancel_outage
from tests.support.cast import NOW, codes, pt


def refused(cast, outage, *period, **details):
    with pytest.raises(RuleBroken) as refusal:
        cast.cover(outage, *period, **details)
    return codes(refusal)


@pytest.mark.parametrize(
    ("market", "received", "start"),
    [
        ("DA", "2024-07-08 07:59:59", "2024-07-09"),
        ("DA", "2024-07-08 08:00", "2024-07-10"),
        ("DA", "2024-07-08 23:00", "2024-07-10"),
        ("DA", "2024-07-01 09:00", "2024-07-08"),
        ("RT", "2024-07-08 09:30", "2024-07-08 11:00"),
        ("RT", "2024-07-08 09:30:01", "2024-07-08 12:00"),
    ],
)
def test_an_early_start_moves_to_the_first_allowed(cast, market, received, start):
    filed = cast.cover(cast.file(), "2024-07-08", market=market, now=pt(received))
    assert (filed.requested_start_at, filed.start_at) == (pt("2024-07-08"), pt(start))


def test_cover_that_could_only_start_after_its_end_is_refused(cast):
    assert refused(cast, cast.file(), now=pt("2024-07-11 08:00")) == ["too_late"]


def test_a_request_holds_no_capacity(cast):
    outage = cast.file()
    assert [cast.cover(outage).status for _ in range(2)] == ["submitted"] * 2
    assert not Commitment.objects.filter(source="substitution").exists()


@pytest.mark.parametrize(
    ("period", "mw", "broken"),
    [
        (("2024-07-07 23:59", "2024-07-13"), {}, ["within_outage"]),
        (("2024-07-08", "2024-07-13 00:01"), {}, ["within_outage"]),
        (("2024-07-10", "2024-07-10"), {}, ["period"]),
        ((), {"D": 61}, ["free_capacity"]),
        ((), {"C": 60, "D": 41}, ["within_ra_lost"]),
        ((), {"C": 0}, ["substitutes"]),
        ((), {"A": 10}, ["substitutes"]),
        ((), {"RIVAL_B": 10}, ["free_capacity"]),
    ],
)
def test_broken_rules(cast, period, mw, broken):
    assert refused(cast, cast.file(), *period, **mw) == broken


def test_only_ra_that_the_outage_takes_away_can_be_covered(cast):
    cast.plans("A,2024-07-01,2024-07-31,80,0,LSE1")
    outage = cast.file(mw=50)
    assert refused(cast, outage, C="30.000001") == ["within_ra_lost"]
    assert cast.cover(outage, C=30).total_mw == 30


def test_two_outages_cannot_cover_the_same_lost_ra_twice(cast):
    one, other = cast.file(mw=70), cast.file(mw=70)
    cast.approve(cast.cover(one, C=70))
    assert refused(cast, other, D=31) == ["within_ra_lost"]
    assert cast.cover(other, D=30).status == "submitted"


def test_a_substitute_must_be_free_at_every_instant(cast):
    outage = cast.file()
    cast.plans("C,2024-07-12,2024-07-12,10,20,LSE1")
    cast.file("2024-07-12 03:00", "2024-07-12 03:01", on="C", mw=15, nature_of_work="UNIT_TESTING")
    with pytest.raises(RuleBroken, match="C has 55 MW free on 12 Jul 2024, 03:00 PT"):
        cast.cover(outage, C=56)
    assert cast.cover(outage, "2024-07-10", "2024-07-12", C=100).status == "submitted"


def test_a_substitutes_maintenance_takes_its_mw_once_approved(cast):
    outage, maintenance = cast.file(), cast.request("2024-07-11", "2024-07-12", on="C")
    cast.cover(outage)
    approve_outage(actor=cast.coordinator, now=NOW, outage=maintenance)
    assert refused(cast, outage) == ["free_capacity"]


def test_local_ra_is_covered_day_ahead_from_the_same_area(cast):
    cast.plans("A,2024-07-01,2024-07-31,90,10,LSE1")
    outage = cast.file()
    assert refused(cast, outage, market="RT", C=50) == ["local_day_ahead"]
    assert refused(cast, outage, D=50) == ["local_area"]
    cast.approve(cast.cover(outage, C=50))
    assert Commitment.objects.get(source="substitution").product == "local"


def test_only_ones_own_live_forced_outage_can_be_covered(cast):
    assert refused(cast, cast.request(), "2024-07-15", "2024-07-16") == ["forced_outage"]
    outage = cast.file()
    with pytest.raises(NotFound):
        cast.cover(outage, by=cast.outsider)
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    with pytest.raises(Conflict):
        cast.cover(outage)
