import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from outages.fleet.models import SupplyPlan
from outages.plans.models import Plan
from outages.plans.periods import Period, timetable_of
from outages.plans.services.filing import approve_plan, deny_plan, withdraw_plan
from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, NotFound, RuleBroken
from tests.support.cast import actions, codes, fresh, moves, pt
from tests.support.database import everything
from tests.support.pages import as_sent
from tests.support.planning import CLOSED, file, row

URL, FORM = "/api/v1/plans/", "/plans/showings/2024-09/file/"


def sales(code):
    rows = SupplyPlan.objects.filter(resource__code=code).order_by("start_date")
    return [(f"{e.start_date:%m-%d}", f"{e.end_date:%m-%d}", e.system_mw) for e in rows]


@pytest.mark.parametrize(
    ("period", "dates"),
    [
        ("2024-09", ["2024-07-18", "2024-08-07", "2024-08-21"]),
        ("2027", ["2026-10-30", "2026-11-17", "2026-12-02"]),  # 31 October is a Saturday.
    ],
)
def test_the_timetable(period, dates):
    table = timetable_of(Period.parse(period))
    assert list(map(str, (table.due_date, table.notice_date, table.correction_date))) == dates


@pytest.mark.parametrize(
    ("now", "is_late"),
    [("2024-07-18 23:59:59", False), ("2024-07-19", True), ("2024-08-21 23:59:59", True)],
)
def test_a_first_plan_after_day_45_is_accepted_and_flagged(cast, now, is_late):
    plan = file(cast, row("A", 100), now=now)
    assert (plan.status, history_of(plan).get().flagged) == ("accepted", is_late)
    assert cast.lines("2024-09")["A"][0] == "100.0000"


def test_from_day_10_a_change_needs_good_cause_and_a_decision(cast):
    first = file(cast, row("A", 100))
    with pytest.raises(RuleBroken, match="Corrections closed on 21 Aug 2024"):
        file(cast, row("A", 90), now=CLOSED)
    late = file(cast, row("A", 90), now=CLOSED, good_cause="The contract was void.")
    assert (late.status, sales("A")[-1][2]) == ("submitted", 100)
    assert cast.inbox("coordinator") == [f"{late} awaits a decision"]
    with pytest.raises(Conflict, match="Withdraw it first"):
        file(cast, now=CLOSED, good_cause="Again.")

    approve_plan(actor=cast.coordinator, now=pt("2024-09-10 12:00"), plan=late)

    assert sales("A")[-2:] == [("09-01", "09-10", 100), ("09-11", "09-30", 90)]
    assert (fresh(first).status, actions(late)) == ("replaced", ["filed", "accepted"])


@pytest.mark.parametrize(("service", "who"), [(deny_plan, "coordinator"), (withdraw_plan, "owner")])
def test_a_late_plan_that_is_not_accepted_changes_nothing(cast, service, who):
    late = file(cast, row("C", 90), now=CLOSED, good_cause="Why.")
    service(actor=getattr(cast, who), now=pt(CLOSED), plan=late, reason="No.")
    assert sales("C") == []
    with pytest.raises(Conflict):
        approve_plan(actor=cast.coordinator, now=pt(CLOSED), plan=late)


def test_a_late_plan_is_checked_again_when_it_is_decided(cast):
    late = file(cast, row("C", 90), now=CLOSED, good_cause="Why.")
    cast.load("rmr", "resource_id,start_date,end_date,mw\nC,2024-09-05,2024-09-05,20")
    with pytest.raises(Conflict, match="C is shown for 90 MW on 5 Sep 2024, and has 80 MW of NQC"):
        approve_plan(actor=cast.coordinator, now=pt(CLOSED), plan=late)


def test_an_lses_correction_may_not_lower_any_day_below_its_original_plan(cast):
    file(cast, row("A", 100), lse="LSE1")
    file(cast, row("A", 60), lse="LSE1")  # Until day 45, it is not a correction.
    file(cast, row("A", 10), row("C", 80), lse="LSE1", now="2024-07-19")
    file(cast, row("C", 60), lse="LSE1", now="2024-07-20")
    with pytest.raises(
        RuleBroken, match="On 30 Sep 2024 this has 0 MW, and the original plan had 60"
    ):
        file(cast, row("A", 100, days=(None, "2024-09-29")), lse="LSE1", now="2024-07-21")


def test_an_lses_correction_may_not_lower_its_flexible_mw_either(cast):
    file(cast, row("A", 50, flexible=50, category=1), lse="LSE1")
    with pytest.raises(RuleBroken, match="may not lower any day's flexible MW"):
        file(cast, row("A", 100, flexible=49, category=1), lse="LSE1", now="2024-07-19")


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([row("A", 60, lse="LSE1"), row("A", 21, lse="LSE2")], "free_capacity"),
        ([row("C", flexible=101, category=1)], "free_capacity"),
        ([row("A", 1, days=("2024-08-31", None))], "dates"),
        ([row("A", flexible=1)], "category"),
        ([row("D", local=1)], "local_area"),
        ([row("A", 1), row("A", 2, days=("2024-09-30", None))], "overlap"),
        ([row("Z", 1)], "invalid"),
        ([row("A", 1, lse="LSE9")], "invalid"),
    ],
)
def test_a_plan_that_breaks_a_rule_stores_nothing(cast, rows, code):
    cast.load("nqc", "resource_id,month,nqc_mw\nA,2024-09,80")
    before = everything()
    with pytest.raises(RuleBroken) as refusal:
        file(cast, *rows)
    assert (codes(refusal), everything()) == ([code], before)


def test_mw_given_as_cover_cannot_be_sold_and_ra_sold_back_frees_its_cover(cast):
    outage = cast.file("2024-08-05", "2024-08-10")
    cast.approve(cast.cover(outage, "2024-08-05", "2024-08-10"))
    with pytest.raises(RuleBroken, match="C is shown for 1 MW on 5 Aug 2024, and has 0 MW"):
        file(cast, row("A", 100), row("C", 1), period="2024-08")

    file(cast, row("A", 30), period="2024-08")

    assert moves() == [("C", "08-05 00:00", "08-10 00:00", 30)]
    assert sales("A") == [("07-01", "07-31", 100), ("08-01", "08-31", 30)]
    assert sales("RIVAL_B") == [("07-01", "08-31", 200)]
    assert actions(cast.resource("A"))[-1] == "plans_filed"


def test_a_yearly_supply_plan_holds_until_a_monthly_one_takes_its_place(cast):
    file(cast, row("C", 40), period="2025-02")
    file(cast, row("C", 70, days=(None, "2025-04-30")), period="2025")
    file(cast, period="2025-03")
    assert sales("C") == [("01-01", "01-31", 70), ("02-01", "02-28", 40), ("04-01", "04-30", 70)]


def test_an_sc_files_only_for_itself_and_learns_no_figure_of_a_rival(cast):
    with pytest.raises(NotFound, match="You have no resource 'RIVAL_B'"):
        file(cast, row("RIVAL_B", 1))
    with pytest.raises(NotFound, match="You represent no LSE"):
        file(cast, lse="LSE2", by=cast.owner)
    with pytest.raises(RuleBroken, match=r"and has less NQC than that\.$"):
        file(cast, row("RIVAL_B", 201), lse="LSE1")


@pytest.mark.parametrize(
    ("contract", "failed"),
    [
        (None, ["import_contract"]),
        ("Dam,unit,B,firm,monthly_non_firm", []),
        ("Dams,aggregate,C,firm,firm", []),
        (",unit,C,firm,firm", ["import_source"]),
        ("Dams,aggregate,B,firm,firm", ["import_schedule"]),
        ("Dam,unit,A,monthly_non_firm,firm", ["import_schedule", "import_transmission"]),
        ("Dam,unit,C,firm,other_non_firm", ["import_transmission"]),
    ],
)
def test_under_the_2020_edition_an_import_needs_a_sound_contract(cast, contract, failed):
    cast.units("X,OWN,50,MALIN", columns=",scheduling_point")
    if contract:
        header = "resource_id,year,source,source_kind,schedule,last_leg,other_legs"
        cast.load("import_contracts", f"{header}\nX,2024,{contract}")
    cast.set_value("outage_edition", "2020", "2024-09-01")

    def faults(period):
        body = {"period": period, "rows": [{"resource": "X", "system_mw": 50}]}
        checks = cast.api("owner").post(URL + "preview/", body).json()["checks"]
        return [each["code"] for each in checks if not each["passed"] and "import" in each["code"]]

    assert (faults("2024-08"), faults("2024-09")) == ([], failed)


def test_the_form_starts_from_what_is_on_file_and_files_once(cast):
    cast.plans("A,2024-08-15,2024-10-15,70,5,LSE1")
    browser = cast.browser("owner")
    for query in ("", "?lse=LSE1"):
        typed = as_sent(browser.get(FORM + query), file="")
        assert browser.post(FORM + query, typed).url == browser.post(FORM + query, typed).url
    assert [(plan.kind, str(plan.rows.get())) for plan in Plan.objects.order_by("pk")] == [
        (kind, "A from 2024-09-01 to 2024-09-30") for kind in ("supply", "ra")
    ]


def test_a_downloaded_plan_can_be_sent_back_and_a_bad_file_names_its_row(cast):
    cast.plans("A,2024-09-01,2024-09-30,70,5,LSE1")
    browser = cast.browser("owner")
    content = browser.get(FORM + "?export=csv").content

    def send(text):
        return browser.post(FORM, {"file": SimpleUploadedFile("plan.csv", text)})

    assert "plan.csv, row 2, column system_mw" in send(content.replace(b"70", b"x")).text
    assert "Row 2: no resource has the ID" in send(content.replace(b"\nA,", b"\nZ,")).text
    assert browser.get(send(content).url + "?export=csv").content == content


def test_the_api_takes_rows_or_a_file(cast):
    api, upload = cast.api("owner"), SimpleUploadedFile("p.csv", b"resource_id;system_mw\nc;12,5")
    assert api.post(URL, {"period": "2024-09"}).json()["errors"][0]["field"] == "rows"
    filed = api.post(URL, {"period": "2024-09", "lse": "lse1", "file": upload}, format="multipart")
    (stored,) = api.get(f"{URL}{filed.json()['id']}/rows/").json()["results"]
    assert (filed.status_code, stored["lse"], stored["system_mw"]) == (201, "LSE1", "12.5000")
    assert api.post(URL, {"period": "2024-09", "rows": [stored]}).json()["kind"] == "supply"


def test_loaded_ra_plans_are_split_by_month_and_repeat_harmlessly(cast):
    def load(mw):
        header = "lse,resource_id,start_date,end_date,system_mw,local_mw"
        outcome = cast.load("ra_plans", f"{header}\nLSE1,A,2020-01-15,2020-02-10,{mw},0")
        return outcome.added, outcome.changed, outcome.unchanged

    assert [load(10), load(10), load(20)] == [(2, 0, 0), (0, 0, 2), (0, 2, 0)]
    assert str(Plan.objects.latest("pk").rows.get()) == "A from 2020-02-01 to 2020-02-10"
