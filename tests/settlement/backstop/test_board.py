from tests.support.planning import designate, event, share


def test_the_board_gets_each_months_mw_and_cost_and_no_names(cast):
    share(cast, "LSE1", 0)
    designate(cast, event(cast, 50, "2024-09-16"), "C")
    cast.settle("2024-09")
    query = "?first_month=2024-09&last_month=2024-12"
    rows = cast.api("auditor").get(f"/api/v1/board-report/{query}").json()["results"]
    # 50 MW x $7,340 x 15 of 30 days.
    assert [(e["month"], e["mw"], e["cost_usd"], e["standing"]) for e in rows] == [
        ("2024-09", "50.0000", "183500.00", "draft"),
        ("2024-10", "50.0000", None, "unsettled"),
    ]
    page = cast.browser("auditor").get(f"/backstop/board/{query}").text
    assert page.count("$183,500.00") == 2
    assert "LSE1" not in page
