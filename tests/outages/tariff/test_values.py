from datetime import date

import pytest

from outages.platform.audit.models import Entry
from outages.tariff import formats
from outages.tariff.models import MarketValue, Standing
from outages.tariff.parameters import catalogue, values_on

NEW_CAP = {
    "name": "soft_offer_cap",
    "effective_date": "2024-07-01",
    "value": "10",
    "standing": "assumed",
    "source": "A what-if",
}


def test_every_shipped_value_parses_and_has_a_standing_and_a_source():
    for parameter in catalogue().values():
        for value in parameter.shipped:
            assert formats.PARSERS[parameter.form](value.value) is not None
            assert value.standing in Standing.values
            assert value.source


@pytest.mark.parametrize(
    ("day", "hours", "assumed"),
    [
        ("2017-10-01", (14, 18), False),
        ("2019-07-01", (17, 21), True),
        ("2023-04-01", (18, 22), False),
        ("2023-05-01", (17, 21), False),
        ("2024-05-01", (18, 22), False),
        ("2025-12-01", (17, 21), False),
        ("2026-01-01", (18, 22), False),
        ("2026-06-01", (17, 21), False),
    ],
)
def test_assessment_hours_by_date(db, day, hours, assumed):
    values = values_on(date.fromisoformat(day))
    assert (values.hours("assessment_hours"), values.is_assumed("assessment_hours")) == (
        hours,
        assumed,
    )


def test_an_added_value_reaches_later_runs_only_and_is_audited(cast):
    earlier = cast.settle()

    assert cast.api("admin").post("/api/v1/market-values/", NEW_CAP).status_code == 201

    entry = Entry.objects.first()
    assert (entry.before["value"], entry.after["value"]) == ("7.34", "10")
    assert earlier.pools.get().price_usd == 4404
    assert cast.settle().pools.get().price_usd == 6000
    assert cast.settle("2024-06").pools.get().price_usd == 4404


def test_a_later_value_for_the_same_date_corrects_the_first(cast):
    for value in ("10", "11"):
        cast.browser("admin").post("/rules/soft_offer_cap/", NEW_CAP | {"value": value})
    assert values_on(date(2024, 7, 1)).number("soft_offer_cap") == 11


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"value": "ten"}, "value"),
        ({"effective_date": "2024-07-15"}, "effective_date"),
        ({"name": "cap"}, "name"),
        ({"name": "assessment_hours", "value": "Jan-Jun 17-21"}, "value"),
        ({"name": "assessment_hours", "value": "Jan-Dec 21-17"}, "value"),
        ({"name": "price_share", "value": "101"}, "value"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(cast, change, field):
    answer = cast.api("admin").post("/api/v1/market-values/", NEW_CAP | change)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)
    assert not MarketValue.objects.exists()
