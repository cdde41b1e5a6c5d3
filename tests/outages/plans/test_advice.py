"""What a plan would do before it is filed, and what cures a deficiency."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from outages.plans.models import Deficiency, Plan
from tests.support.cast import pt
from tests.support.database import everything
from tests.support.pages import as_sent
from tests.support.planning import BEGUN, buy, evaluate, file, found, row, share
from tests.support.uploads import send

PREVIEW, FORM = "/api/v1/plans/preview/", "/plans/showings/2024-09/file/"


def preview(cast, *rows, who="owner", **details):
    body = {"period": "2024-09", "rows": list(rows), **details}
    return cast.api(who).post(PREVIEW, body).json()


def sale(mw, resource="A", lse="LSE1"):
    return {"resource": resource, "lse": lse, "system_mw": mw}


def shifts(effect):
    return [(e["lse"], e["kind"], e["trend"], e["after_mw"]) for e in effect["findings"]]


def cures(cast, kind, who="owner"):
    pk = Deficiency.objects.get(kind=kind).pk
    return cast.api(who).get(f"/api/v1/deficiencies/{pk}/cures/").json()


def follow_the_advice(cast, kind):
    """Files each plan that the deficiency's page fills in, as it stands."""
    browser = cast.browser("owner")
    page = browser.get(Deficiency.objects.get(kind=kind).get_absolute_url())
    for url in re.findall(r'href="([^"]*cure=\d+)"', page.text):
        url = url.replace("&amp;", "&")
        form = browser.get(url)
        typed = as_sent(form, file="", checked=form.context["digest"])
        assert browser.post(url, typed).status_code == 302


def test_a_slipped_point_is_named_with_the_findings_that_filing_it_then_gives(cast):
    cast.require("2024-09", 100, lse="LSE1")
    buy(cast, "LSE1", row("A", 100))
    api = cast.api("owner")
    before = everything()

    effect = api.post(PREVIEW, {"period": "2024-09", "rows": [sale("10.0")]}).json()

    (change,) = effect["changes"]
    assert (change["before_mw"], change["after_mw"]) == ("100.0000", "10.0000")
    assert change["caution"] == "90% less. Has the decimal point slipped?"
    assert all(each["passed"] for each in effect["checks"])
    assert shifts(effect) == [("LSE1", kind, "new", "90.0000") for kind in ("system", "mismatch")]
    assert (effect["needs_a_look"], everything()) == (True, before)
    file(cast, row("A", 10, lse="LSE1"))
    assert evaluate(cast) == [("LSE1", kind, 90, "open") for kind in ("system", "mismatch")]


def test_a_months_first_plan_is_compared_with_the_month_before(cast):
    slip, near = (preview(cast, sale(mw)) for mw in (10, 95))
    assert [(e["before_mw"], e["is_against_last_month"]) for e in slip["changes"]] == [
        ("100.0000", True)
    ]
    assert (slip["needs_a_look"], near["needs_a_look"]) == (True, False)


def test_a_seller_learns_nothing_of_a_rivals_lse_but_the_mismatch(cast):
    cast.require("2024-09", 100, lse="LSE2")
    buy(cast, "LSE2", row("A", 100))
    effect = preview(cast, sale(60, lse="LSE2"))
    assert shifts(effect) == [("LSE2", "mismatch", "new", "40.0000")]
    bought = preview(cast, {"resource": "A", "system_mw": 60}, who="outsider", lse="LSE2")
    assert bought["changes"][0]["qualified_mw"] is None


def test_the_form_files_a_large_change_only_with_a_tick_for_those_very_rows(cast):
    cast.plans("A,2024-09-01,2024-09-30,100,0,LSE1")
    browser = cast.browser("owner")

    def post(mw, url=FORM, **more):
        plan = SimpleUploadedFile("plan.csv", f"resource_id,system_mw,lse\nA,{mw},LSE1".encode())
        return browser.post(url, {"file": plan, **more})

    live = post(10, FORM.replace("file", "effect"))
    assert "Has the decimal point slipped?" in live.text
    tick = live.context["digest"]
    assert "Nothing is filed yet" in post(10).text
    assert "Nothing is filed yet" in post(1, checked=tick).text
    assert "Choose the file again" in browser.post(FORM, as_sent(post(10), file="")).text
    assert not Plan.objects.exists()
    assert post(10, checked=tick).url == Plan.objects.get().get_absolute_url()


def test_an_uploads_preview_names_the_slip_too(cast):
    cast.plans("A,2024-09-01,2024-09-30,100,0,LSE1")
    header = "Resource,First day,Last day,System MW,Local MW,LSE"
    sent = send(cast.owner, "supply_plans", f"{header}\nA,2024-09-01,2024-09-30,10,0,LSE1")
    assert sent.outcome["lines"][0]["notes"] == [
        "A to LSE1, system: 100 MW → 10 MW. 90% less. Has the decimal point slipped?"
    ]


@pytest.mark.parametrize(
    ("kind", "remedies"),
    [
        ("system", [("C", "100.0000"), ("D", "20.0000")]),
        ("local", [("A", "100.0000"), ("C", "30.0000")]),
        ("flexible", [("C", "25.0000")]),
    ],
)
def test_filing_the_suggested_plans_cures_it(cast, clock, kind, remedies):
    buy(cast, "LSE1", row("A", 100))
    if kind == "system":
        cast.require("2024-09", 220, lse="LSE1")
    elif kind == "local":
        share(cast, "LSE1", 130)
    else:
        header = "resource_id,name,sc,technology,pmax_mw,flexible_category"
        cast.load("resources", f"{header}\nC,Unit C,OWN,gas,100,1")
        cast.load("flexible_requirements", "lse,month,mw\nLSE1,2024-09,25")
    clock.move_to(pt(BEGUN))
    evaluate(cast)

    advice = cures(cast, kind)
    follow_the_advice(cast, kind)

    assert [(each["resource"], each["mw"]) for each in advice["remedies"]] == remedies
    assert (advice["left_mw"], {each[3] for each in found()}) == ("0.0000", {"cured"})
    assert cures(cast, kind) == {"remedies": [], "left_mw": None}


def test_mw_on_outage_are_not_offered(cast, clock):
    buy(cast, "LSE1", row("A", 100))
    cast.require("2024-09", 220, lse="LSE1")
    cast.file("2024-09-10", "2024-09-11", on="C", mw=90)
    clock.move_to(pt(BEGUN))
    evaluate(cast)

    advice = cures(cast, "system")

    assert [(e["resource"], e["mw"]) for e in advice["remedies"]] == [
        ("D", "60.0000"),
        ("C", "10.0000"),
    ]
    assert advice["left_mw"] == "50.0000"
    assert cures(cast, "system", "coordinator") == advice


def test_either_plan_can_cure_a_mismatch(cast, clock):
    buy(cast, "LSE1", row("RIVAL_B", 50))
    file(cast, row("RIVAL_B", 80, lse="LSE1"), by=cast.outsider)
    clock.move_to(pt(BEGUN))
    evaluate(cast)

    for who in ("owner", "outsider"):
        remedies = cures(cast, "mismatch", who)["remedies"]
        assert [(e["parties"], e["rows"][0]["system_mw"]) for e in remedies] == [
            (["LSE1"], "80.0000"),
            (["RIVAL"], "50.0000"),
        ]
    follow_the_advice(cast, "mismatch")
    assert found() == [("LSE1", "mismatch", 30, "cured")]


def test_a_cure_that_is_not_the_callers_is_not_found(cast):
    cast.require("2024-09", 100, lse="LSE1")
    evaluate(cast)
    for number in (Deficiency.objects.get().pk, "x", "9" * 30):
        assert cast.browser("outsider").get(f"{FORM}?cure={number}").status_code == 404
