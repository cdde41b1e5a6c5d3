import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.jobs import runner
from settlement.statements.models import Run


def test_a_run_is_queued_then_computed_through_the_api(cast, clock):
    cast.file()
    clock.move_to("2024-08-05")
    staff = cast.api("settlement")

    started = staff.post("/api/v1/settlement-runs/", {"month": "2024-07"})
    assert (started.status_code, started.json()["status"]) == (202, "queued")
    run, url = Run.objects.get(), f"/api/v1/settlement-runs/{started.json()['id']}/"
    assert staff.get(url + "lines/").json() == {"results": [], "next": None}
    runner.run(run.job_id)

    assert [staff.get(url).json()[name] for name in ("status", "edition")] == ["done", "draft"]
    first = staff.get(url + "lines/?page_size=1").json()
    assert first["results"][0] | {"id": 0} == {
        "id": 0,
        "month": "2024-07",
        "resource_id": "A",
        "sc": "OWN",
        "product": "generic",
        "obligation_mw": "100.0000",
        "availability_pct": "77.2727",
        "eligible_mw": "0.0000",
        "charge_usd": "75868.91",
        "payment_usd": "0.00",
        "notes": [],
        "margin_mwh": "-1895.0000",
        "pool": "generic",
        "is_advisory": False,
        "charge_code": 8830,
    }
    assert staff.get(first["next"]).json()["results"][0]["payment_usd"] == "-39636.00"
    assert staff.get(url + "pools/").json()["results"][0]["closing_usd"] == "36232.91"
    assert [(e.actor, e.action) for e in history_of(run)] == [
        ("system", "computed"),
        ("settlement", "started"),
    ]


@pytest.mark.parametrize(
    ("month", "field", "cause"),
    [
        ("July", "month", "Write it as 2024-07"),
        ("2024-13", "month", "not a month"),
        ("2012-06", "standard", "needs an availability standard"),
    ],
)
def test_a_month_that_cannot_be_computed_is_refused_before_it_is_queued(cast, month, field, cause):
    answer = cast.api("settlement").post("/api/v1/settlement-runs/", {"month": month})
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["field"]) == (400, field)
    assert cause in error["message"]
    assert not Run.objects.exists()


def test_the_page_shows_progress_and_reloads_when_the_run_ends(cast):
    staff = cast.browser("settlement")
    page = staff.post("/settlement/new/", {"month": "2024-07"}, follow=True)
    run = Run.objects.get()
    assert "Waiting for a worker" in page.text

    run.job.status, run.job.progress_pct, run.job.step = "running", 50, "Assessing July 2024"
    run.job.save()
    assert 'value="50"' in staff.get(f"/settlement/{run.pk}/progress/").text

    run.job.status, run.job.error = "failed", "The disk is full."
    run.job.save()
    assert staff.get(f"/settlement/{run.pk}/progress/").headers["HX-Refresh"] == "true"
    assert "The disk is full." in staff.get(run.get_absolute_url()).text


def test_a_run_shows_its_assumed_values_and_that_it_is_an_estimate(cast, outage):
    cast.set_value("exempt_natures", "UNIT_TESTING", "2024-01-01")
    run = cast.settle()
    page = cast.browser("owner").get(run.get_absolute_url()).text
    assert [each["name"] for each in run.values if each["standing"] == "assumed"] == [
        "exempt_natures"
    ]
    assert "1 assumed value" in page
    assert "estimate, not CAISO's figure" in page


def test_a_replaced_run_points_to_the_later_one(cast):
    old, new, browser = cast.settle(), cast.settle(), cast.browser("owner")
    assert f">run {new.pk}</a>" in browser.get(old.get_absolute_url()).text
    assert "has replaced" not in browser.get(new.get_absolute_url()).text


@pytest.mark.parametrize(
    ("who", "end", "working", "result"),
    [
        (
            "owner",
            "2024-07-13",
            "100 MW x (94.5% - 77.2727%) x $4,404.00 per MW-month",
            "$75,868.91",
        ),
        (
            "outsider",
            "2024-07-13",
            "3 MW x $13,212 per MW, the highest rate allowed",
            "-$39,636.00",
        ),
        ("owner", "2024-07-09", "95.4545% is within the band of 94.5% to 98.5%", "$0.00"),
    ],
)
def test_a_line_explains_its_amount(cast, who, end, working, result):
    cast.file("2024-07-08", end)
    line = cast.settle().lines.get(sc=getattr(cast, who).user.organisation)

    answer = cast.api(who).get(f"/api/v1/settlement-lines/{line.pk}/").json()

    signs = str.maketrans("\N{MULTIPLICATION SIGN}\N{MINUS SIGN}", "x-")
    last = answer["steps"][-1]
    assert (last["working"].translate(signs), last["result"].translate(signs)) == (working, result)
    assert len(answer["days"]) == 22
    assert last["working"] in cast.browser(who).get(line.get_absolute_url()).text


def test_the_export_has_the_contracts_columns(cast):
    run = cast.settle()
    cast.file()
    assert cast.browser("outsider").get(cast.settle().get_absolute_url() + "?export=csv").text == (
        "month,resource_id,sc,product,obligation_mw,availability_pct,charge_usd,payment_usd\r\n"
        "2024-07,RIVAL_B,RIVAL,generic,200.0000,100.0000,0.00,-39636.00\r\n"
    )
    assert run.lines.get(resource__code="RIVAL_B").payment_usd == 0  # The earlier run is as it was.
