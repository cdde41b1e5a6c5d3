"""A process keeps a whole month's figures. They must always equal those worked out afresh."""

import pytest

from outages.overview import fleet, month_sums
from outages.overview.figures import Figures, Groups
from outages.overview.fleet import Fleet
from outages.requests.services import cancel_outage
from tests.support.cast import NOW, pt
from tests.support.settling import exempt, register

JULY = pt("2024-07-01"), pt("2024-08-01")
GROUPINGS = (*fleet.OF_RESOURCES, *fleet.OF_OUTAGES, "outage")
REPORTED = "1,RIVAL_B,FORCED,{nature},2024-06-28 07:30,2024-08-03,{mw}"


@pytest.fixture(autouse=True)
def filed(cast):
    cast.report(REPORTED.format(nature="PLANT_TROUBLE", mw=70))
    return cast.file("2024-07-29 09:10", "2024-08-02", mw=40, nature_of_work="PLANT_MAINTENANCE")


def rounded(hourly):
    return {key: each.round(6).tolist() for key, each in hourly.items() if each.any()}


def by_key(groups):
    return {each.group: each for each in groups}


def as_kept(actor, period, **wanted):
    figures = Figures(actor, *period, **wanted)
    return (
        rounded(figures.totals),
        [by_key(figures.groups(each)) for each in GROUPINGS],
        [rounded(figures.hourly(each, "ra_out")) for each in GROUPINGS],
    )


def afresh(actor, period, **wanted):
    whole, seconds = Fleet(actor, *period, **wanted), (period[1] - period[0]).total_seconds()
    first, hours = int(period[0].timestamp()), int(seconds // 3600)
    splits = {each: whole.by(each) for each in GROUPINGS}
    return (
        rounded(whole.hourly_mw(hours)),
        [by_key(Groups(split, name, "ra_out", seconds)) for name, split in splits.items()],
        [
            rounded(dict(zip(each.keys, each.hourly("ra_out", first, hours) / 1e6, strict=True)))
            for each in splits.values()
        ],
    )


CHANGES = {
    "filing": lambda cast, _: cast.file(on="C", mw=5),
    "cancelling": lambda cast, outage: cancel_outage(
        actor=cast.owner, now=NOW, outage=outage, reason="Mended."
    ),
    "loaded MW": lambda cast, _: cast.report(REPORTED.format(nature="PLANT_TROUBLE", mw=71)),
    "loaded cause": lambda cast, _: cast.report(REPORTED.format(nature="METERING", mw=70)),
    "plan": lambda cast, _: cast.plans("C,2024-07-10,2024-07-31,40,0,LSE1"),
    "PMax": lambda cast, _: register(cast, "A", pmax_mw=120),
    "dated PMax": lambda cast, _: register(cast, "A", pmax_mw=80, effective_date="2024-07-05"),
    "technology": lambda cast, _: register(cast, "A", technology="hydro"),
    "exemption": lambda cast, _: exempt(cast, "A", "qf"),
    "exempt size": lambda cast, _: cast.set_value("exempt_below_pmax", "150", "2024-07-01"),
    "exempt kind": lambda cast, _: cast.set_value("exempt_technologies", "gas", "2024-07-01"),
    "excuse": lambda cast, _: cast.set_value("exempt_natures", "PLANT_TROUBLE", "2024-07-01"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_every_kind_of_change_shows_at_once(cast, filed, change):
    before = as_kept(cast.coordinator, JULY)
    CHANGES[change](cast, filed)
    assert before != as_kept(cast.coordinator, JULY) == afresh(cast.coordinator, JULY)


def test_one_readers_figures_are_never_given_to_another(cast):
    asked = [(cast.coordinator, {}), (cast.owner, {}), (cast.coordinator, {"sc": "RIVAL"})]
    found = [as_kept(actor, JULY, **wanted) for actor, wanted in asked]
    assert found == [afresh(actor, JULY, **wanted) for actor, wanted in asked]
    assert [set(each[1][1]) for each in found] == [{"OWN", "RIVAL"}, {"OWN"}, {"RIVAL"}]


@pytest.mark.parametrize("who", ["coordinator", "owner", "outsider"])
def test_months_and_parts_of_months_join_up(cast, who):
    register(cast, "A", sc="RIVAL", pmax_mw=80, effective_date="2024-08-01")
    actor, period = getattr(cast, who), (pt("2024-06-20"), pt("2024-11-09"))
    assert as_kept(actor, period) == afresh(actor, period)


def test_a_filing_makes_only_its_own_month_be_worked_out_again(cast, monkeypatch):
    summer, worked = (pt("2024-06-01"), pt("2024-09-01")), []
    month_sums._kept.cache_clear()
    as_kept(cast.coordinator, summer)
    cast.file(on="C", mw=5)

    def levels(facts):
        worked.append(facts.period)
        return fleet.FleetLevels(facts)

    monkeypatch.setattr(month_sums, "FleetLevels", levels)
    as_kept(cast.coordinator, summer)
    assert worked == [JULY]
