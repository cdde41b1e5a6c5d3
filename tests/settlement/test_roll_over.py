from decimal import Decimal

from config.desk.home.worklists import worklist
from tests.support.cast import pt


def opening(run):
    return run.pools.get().opening_usd


def test_a_month_opens_with_the_latest_draft_of_the_month_before(cast):
    cast.settle("2024-07")
    cast.file()
    cast.settle("2024-07")

    august = cast.settle("2024-08")

    assert opening(august) == Decimal("36232.91")
    assert august.pools.get().payments_usd == Decimal("-36232.91")


def test_with_no_month_before_the_pool_opens_at_zero_and_says_so(cast):
    run = cast.settle("2024-08")
    assert opening(run) == 0
    assert "July 2024 has no draft, so the pool opens at zero." in run.notes


def test_january_opens_at_zero(cast):
    cast.plans("A,2024-12-01,2025-01-31,100,0,LSE1")
    cast.file("2024-12-02", "2024-12-20")
    assert cast.settle("2024-12").pools.get().closing_usd > 0
    assert opening(cast.settle("2025-01")) == 0


def test_only_a_forecast_builds_on_a_forecast(cast):
    cast.file()
    assert cast.settle("2024-07", now="2024-07-31 23:59").edition == "forecast"
    assert opening(cast.settle("2024-08", now="2024-08-15")) == Decimal("36232.91")
    assert opening(cast.settle("2024-08", now="2024-09-01")) == 0


def test_staff_are_told_what_is_unsettled_and_which_opening_is_out_of_date(cast):
    def titles():
        return [item.title for item in worklist(cast.settlement, pt("2024-09-10"))]

    cast.file()
    assert titles() == ["Settle July 2024", "Settle August 2024", "Forecast September 2024"]
    cast.settle("2024-08")
    cast.settle("2024-07")
    assert titles() == ["Issue July 2024", "Run August 2024 again", "Forecast September 2024"]
    cast.settle("2024-08")
    assert titles() == ["Issue July 2024", "Forecast September 2024"]
