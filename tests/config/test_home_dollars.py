"""An SC's home page, work list and forecast include its own latest act."""

from decimal import Decimal

from config.desk.home.worklists import worklist
from outages.tariff.months import Month
from settlement.statements.issuing.forecast import refresh_forecast
from settlement.statements.selectors import forecast_of
from tests.support.cast import NOW, pt
from tests.support.settling import register, sell


def tasks(cast, word="Cover", now=NOW):
    items = (each for each in worklist(cast.owner, now) if word in each.title)
    return [(e.title, e.stake_means, str(e.stake_usd), e.due_means, e.due_at) for e in items]


def test_home_opens_with_the_charge_what_is_avoidable_and_who_is_nearest(cast):
    sell(cast, "D", 60)
    cast.file()
    cast.file("2024-07-08", "2024-07-09", on="D", mw=60)
    page = cast.browser("owner").get("/")
    assert page.context["outlook"].charge_usd == page.context["plan"].avoidable_usd
    assert "The cover plan saves $75,868.91" in page.text
    assert [each.resource.code for each in page.context["outlook"].nearest] == ["D", "A"]
    assert "Can lose 63.0 MWh" in page.text  # 60 x (110 x 5.5% - 5)


def test_a_task_has_its_saving_and_the_last_moment_to_file(cast):
    cast.file()
    due_at = pt("2024-07-07 08:00")
    assert tasks(cast) == [
        ("Cover 100 MW of RA on A", "Saves in July", "75868.91", "File by", due_at)
    ]


def test_an_outage_that_costs_nothing_is_no_task(cast):
    cast.file("2024-07-04", "2024-07-08")
    assert tasks(cast) == []


def test_a_charge_that_no_known_mw_can_cover_is_still_a_task(cast):
    for code, mw in (("C", 100), ("D", 60)):
        sell(cast, code, mw)
    cast.file()
    assert [each[1:3] for each in tasks(cast)] == [("At stake in July", "75868.91")]


def test_the_task_stays_while_flexible_cover_would_save_more(cast):
    register(cast, "F")
    sell(cast, "F", 100, 100)
    cast.approve(cast.cover(cast.file(on="F"), "2024-07-08", "2024-07-13"))
    assert [each[:3] for each in tasks(cast)] == [
        ("Cover 100 MW of flexible RA on F", "Saves in July", "46810.26")
    ]


def test_a_draft_is_due_at_its_last_moment_to_file_and_not_at_its_start(cast):
    cast.request("2024-07-22", "2024-07-24", draft=True)
    (task,) = tasks(cast, "draft")
    assert task[3:] == ("File by", pt("2024-07-14 23:59:59"))


def test_a_list_that_is_cut_keeps_the_soonest(cast, monkeypatch):
    monkeypatch.setattr("config.desk.home.items.MOST_OF_A_KIND", 1)
    days = (22, 15, 29)
    drafts = [cast.request(f"2024-07-{day}", f"2024-07-{day + 1}", draft=True) for day in days]
    assert [each.outage for each in worklist(cast.owner, NOW) if each.outage] == [drafts[1]]


def test_a_task_about_an_outage_carries_what_it_costs_or_would(cast):
    cast.file("2024-07-22", "2024-07-27", draft=True)
    assert [each[1:3] for each in tasks(cast, "draft")] == [("Would cost", "75868.91")]
    cast.file("2024-07-01 08:00", "2024-07-03 22:00")  # (1,500 - 605) x 4,404 / 110
    assert [each[1:3] for each in tasks(cast, "Explain")] == [("Outage costs", "35832.55")]


def test_the_forecast_includes_a_trip_at_once_and_says_that_its_lines_do_not(cast):
    cast.file(on="RIVAL_B", mw=200)
    refresh_forecast(now=NOW)
    browser, staff = cast.browser("owner"), cast.browser("settlement")
    paid = cast.api("owner").get("/api/v1/outlook/").json()
    assert (paid["charge_usd"], paid["payment_usd"]) == ("0.00", "-19818.00")  # 1.5 MW, at the cap
    refresh_forecast(now=NOW)
    assert 'id="behind"' not in staff.get("/settlement/forecast/").text
    cast.file()
    page = browser.get("/settlement/forecast/").text
    assert "$75,868.91" in page
    assert "latest changes to A. The lines below do not yet." in page
    assert "do not include that yet" in staff.get("/settlement/forecast/").text
    now = cast.api("owner").get("/api/v1/outlook/").json()
    assert (now["charge_usd"], now["payment_usd"], now["changed"]) == ("75868.91", "0.00", ["A"])
    refresh_forecast(now=NOW)
    assert 'id="behind"' not in browser.get("/settlement/forecast/").text


def test_last_month_stays_as_an_estimate_and_follows_the_records_until_it_is_settled(
    cast, time_machine
):
    cast.file()
    refresh_forecast(now=NOW)
    time_machine.move_to(august := pt("2024-08-02"))
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-22 00:00,2024-07-23 00:00,100")
    both_usd = Decimal("95887.09")  # 500 MWh more
    assert cast.browser("owner").get("/").context["last_month"].charge_usd == both_usd
    refresh_forecast(now=august)
    assert forecast_of(Month(2024, 7)).lines.get(resource__code="A").charge_usd == both_usd
    cast.settle()
    assert cast.browser("owner").get("/").context["last_month"] is None


def test_with_many_outages_ahead_the_page_comes_first_and_the_plan_follows(cast):
    outage = cast.file()
    cast.report(
        *(
            f"{n},D,FORCED,PLANT_TROUBLE,2024-07-09 01:{n:02},2024-07-09 02:00,1"
            for n in range(1, 26)
        )
    )
    browser = cast.browser("owner")
    for address, saving in (
        ("/", "The cover plan saves"),
        (f"/outages/{outage.pk}/cover/find/", "Save"),
    ):
        first = browser.get(address).text
        assert 'hx-get="?whole=1"' in first
        assert f"{saving} $75,868.91" not in first
        assert f"{saving} $75,868.91" in browser.get(address, {"whole": 1}).text
