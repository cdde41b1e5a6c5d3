"""A and C pass from OWN to RIVAL on 1 August 2024, as 250 MW of hydro in another area."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from outages.platform.accounts.models import Organisation
from outages.requests.models import Outage
from outages.reviews.services import review_outage
from settlement.acquired import services as acquired
from settlement.acquired.deadlines import watch_deadlines
from substitution.offers.selectors import posted_during, remaining
from substitution.prequalification import services as prequalifications
from tests.support.cast import NOW, fresh, pt
from tests.support.settling import bid, statement

API = "/api/v1/"
TRANSFER = "resource_id,name,sc,technology,pmax_mw,local_area,bus,effective_date\n"
AFFIDAVIT = {"year": 2024, "contract_end_date": "2026-06-30", "statement": "Clause 4."}
AFFIDAVIT |= dict.fromkeys(acquired.CRITERIA, True)
BEFORE, AFTER = "2024-07-20 09:00", "2024-08-20 09:00"


def transfer(cast, day="2024-08-01", codes="AC"):
    rows = (f"{code},Unit {code},RIVAL,hydro,250,Kern,,{day}" for code in codes)
    cast.load("resources", TRANSFER + "\n".join(rows))


def listed(cast, name, path, field="id", **query):
    answer = cast.api(name).get(f"{API}{path}/", query)
    assert answer.status_code == 200
    return [row[field] for row in answer.json()["results"]]


def post(cast, name, path, /, **body):
    return cast.api(name).post(f"{API}{path}/", body, content_type="application/json")


def page(cast, name, path, **query):
    answer = cast.browser(name).get(path, query)
    assert answer.status_code == 200
    return answer.text


@pytest.fixture(params=[BEFORE, AFTER], ids=["before", "after"])
def either_side(request, clock):
    """What each SC sees does not depend on whether the day has come."""
    clock.move_to(pt(request.param))


@pytest.fixture
def outages(cast):
    """One in each SC's time, each owed an explanation."""
    july = cast.file("2024-07-08", "2024-07-13")
    transfer(cast)
    return july, cast.file("2024-08-05", "2024-08-07", by=cast.outsider)


def test_explanations_comments_and_calendars_go_with_the_outage(cast, outages, either_side):
    words = {"cause": "A tube leak.", "remedy": "Welded."}
    for name, own, other in (("owner", *outages), ("outsider", *reversed(outages))):
        assert listed(cast, name, "explanations", "outage") == [own.pk]
        for action, body in (("explain", words), ("comments", {"text": "Hello."})):
            assert post(cast, name, f"outages/{other.pk}/{action}", **body).status_code == 404
            assert post(cast, name, f"outages/{own.pk}/{action}", **body).status_code < 300
        assert cast.browser(name).get(f"/outages/{other.pk}/explain/").status_code == 404
        token = post(cast, name, "tokens", name="Calendar", scope="calendar").json()
        feed = cast.browser(name).get(f"/calendar/{token['key']}.ics").text
        assert f"outage-{other.pk}@" not in feed
    assert f"outage-{own.pk}@" in feed


def test_staff_see_each_review_under_the_sc_of_its_time(cast, outages, either_side):
    for outage in outages:
        verdict = {"conclusion": "cleared", "note": "Sound."}
        review_outage(actor=cast.coordinator, now=NOW, outage=outage, **verdict)

    for outage, sc in zip(outages, ("OWN", "RIVAL"), strict=True):
        for path in ("reviews", "explanations"):
            assert listed(cast, "coordinator", path, "outage", sc=sc) == [outage.pk]
        assert f"· {sc}" in page(cast, "coordinator", f"/reviews/outages/{outage.pk}/")
    rows = page(cast, "coordinator", "/reviews/", export="csv", sort="-sc").splitlines()
    assert [row.split(",")[2] for row in rows[1:]] == ["RIVAL", "OWN"]


def test_an_explanation_is_owed_by_the_pmax_of_the_day(cast):
    cast.load("resources", f"{TRANSFER}A,Unit A,OWN,gas,1000,,,2024-08-01")
    july, _ = cast.file(mw=50), cast.file("2024-08-05", "2024-08-07", mw=50)
    assert list(Outage.objects.exclude(explanation=None)) == [july]


REGISTERS = {
    "nqc": ("month,nqc_mw", "2024-07,1", "2024-08,2"),
    "rmr": ("start_date,end_date,mw", "2024-06-01,2024-07-31,1", "2024-08-01,2024-09-30,2"),
    "effectiveness": ("year,effectiveness_pct", "2023,1", "2025,2"),
    "transmission_cuts": (
        "start,end,mw,firm",
        "2024-07-31 23:00,2024-08-01 00:00,1,no",
        "2024-08-01 00:00,2024-08-01 01:00,2,no",
    ),
}


@pytest.mark.parametrize("kind", REGISTERS)
def test_a_register_shows_each_sc_the_rows_of_its_own_time(cast, kind, either_side):
    columns, *rows = REGISTERS[kind]
    cast.load(kind, "\n".join([f"resource_id,{columns}", *(f"A,{row}" for row in rows)]))
    transfer(cast)
    path = kind.replace("_", "-")
    earlier, later = sorted(listed(cast, "admin", path))

    assert (listed(cast, "owner", path), listed(cast, "outsider", path)) == ([earlier], [later])
    assert cast.api("owner").get(f"{API}{path}/{later}/history/").status_code == 404


def test_ratings_are_of_the_months_version_and_for_its_sc(cast, either_side):
    transfer(cast)

    def rated(name, month, **query):
        return sorted(listed(cast, name, "ratings", "resource", month=month, **query))

    assert (rated("owner", "2024-07"), rated("owner", "2024-08")) == (["A", "C", "D"], ["D"])
    assert rated("outsider", "2024-07") == ["RIVAL_B"]
    for query in ({"sc": "OWN"}, {"technology": "gas"}, {"q": "fresno"}):
        assert "A" in rated("admin", "2024-07", **query)
        assert "A" not in rated("admin", "2024-08", **query)
    assert rated("admin", "2024-08", sc="RIVAL", technology="hydro", q="kern") == ["A", "C"]
    assert "250" not in page(cast, "owner", "/ratings/", month="2024-08", export="csv")
    assert "250.00" in page(cast, "outsider", "/ratings/", month="2024-08")


def test_bids_are_shown_for_an_scs_own_days(cast, either_side):
    bid(cast, "DA", 71, days=["2024-07-31"])
    bid(cast, "DA", 82, days=["2024-08-01"])
    transfer(cast)
    url = f"/resources/{cast.resource('A').pk}/hours/"

    days = (("owner", "2024-07-31", "2024-08-01"), ("outsider", "2024-08-01", "2024-07-31"))
    for name, own, other in days:
        assert set(listed(cast, name, "resources/A/hours", "trade_date")) == {own}
        assert cast.api(name).get(f"{API}resources/A/hours/", {"day": other}).status_code == 404
        assert "is another SC" in (refused := page(cast, name, url, day=other))
        assert "<table>" not in refused
    assert "71.00" in page(cast, "owner", url)
    assert "82.00" in page(cast, "settlement", url)
    [nothing_on_file] = set(listed(cast, "owner", "resources/C/hours", "trade_date"))
    assert nothing_on_file < "2024-08-01"


def test_search_and_pickers_show_an_sc_its_own_version(cast, either_side):
    transfer(cast)

    assert "Unit A, 100 MW" in listed(cast, "owner", "search", "detail", q="Unit A")
    assert "Unit A, 250 MW" in listed(cast, "outsider", "search", "detail", q="Unit A")
    for path in ("substitutions/board", "substitutions/pre-qualified", "settlement/acquired"):
        assert "250 MW" not in page(cast, "owner", f"/{path}/new/")
        assert "Unit A, 250 MW" in page(cast, "outsider", f"/{path}/new/")


def test_an_organisations_page_counts_todays_resources(cast, clock):
    transfer(cast)
    url = Organisation.objects.get(code="OWN").get_absolute_url()

    assert ">3 registered<" in page(cast, "owner", url)
    clock.move_to(pt(AFTER))
    assert ">1 registered<" in page(cast, "owner", url)


def offer(cast, name, start, end):
    period = {"start": f"2024-{start}T00:00", "end": f"2024-{end}T00:00"}
    return post(cast, name, "offers", resource="C", mw="10", price_usd="5", **period)


def test_an_offer_lies_within_its_scs_own_time(cast):
    transfer(cast)

    for name, field in (("owner", "end"), ("outsider", "start")):
        [error] = offer(cast, name, "07-20", "08-10").json()["errors"]
        assert (error["code"], error["field"]) == ("other_sc", field)
    july = offer(cast, "owner", "07-20", "08-01").json()
    august = offer(cast, "outsider", "08-01", "08-10").json()

    assert (july["sc"], july["local_area"]) == ("OWN", "Fresno")
    assert (august["sc"], august["local_area"]) == ("RIVAL", "Kern")
    assert listed(cast, "outsider", "offers", q="fresno") == [july["id"]]
    board = page(cast, "outsider", "/substitutions/board/", q="kern", export="csv")
    assert [row.split(",")[1:3] for row in board.splitlines()[1:]] == [["RIVAL", "Kern"]]
    assert post(cast, "outsider", f"offers/{july['id']}/withdraw").status_code == 403


def test_an_offer_made_before_the_sale_holds_only_until_it(cast, clock):
    made = cast.offer("C", 10, start="2024-07-20", end="2024-08-25", by=cast.owner)
    transfer(cast)

    left = remaining([fresh(made)])[made.pk]
    assert list(left.spans()) == [
        (pt("2024-07-20"), pt("2024-08-01"), 10),
        (pt("2024-08-01"), pt("2024-08-25"), 0),
    ]
    assert not posted_during(pt("2024-08-01"), pt("2024-08-25"))
    assert listed(cast, "outsider", "offers", "holds_until") == ["2024-08-01T00:00:00-07:00"]
    assert listed(cast, "outsider", "offers", first_day="2024-08-01") == []
    assert "holds only for" in page(cast, "outsider", made.get_absolute_url())
    successor = offer(cast, "outsider", "08-01", "08-25").json()["id"]

    clock.move_to(pt(AFTER))
    assert listed(cast, "outsider", "offers") == [successor]
    assert sorted(listed(cast, "owner", "offers")) == [made.pk, successor]


def prequalify(cast, name, substitute, year):
    return post(cast, name, "prequalifications", resource="A", substitute=substitute, year=year)


def test_a_prequalification_is_for_what_is_left_of_the_year(cast, clock):
    transfer(cast)
    whole = prequalify(cast, "owner", "D", 2024).json()["id"]
    ahead = prequalify(cast, "outsider", "RIVAL_B", 2024).json()["id"]
    next_year = prequalify(cast, "outsider", "RIVAL_B", 2025).json()["id"]

    assert prequalify(cast, "owner", "D", 2025).json()["errors"][0]["code"] == "other_sc"
    assert listed(cast, "owner", "prequalifications") == [whole]
    assert sorted(listed(cast, "outsider", "prequalifications")) == [whole, ahead, next_year]
    assert listed(cast, "coordinator", "prequalifications", q="fresno") == [whole]
    assert "Kern" not in page(cast, "owner", f"/substitutions/pre-qualified/{whole}/")
    assert "Kern" not in page(cast, "owner", "/substitutions/pre-qualified/")
    assert post(cast, "outsider", f"prequalifications/{whole}/withdraw").status_code == 403
    told = cast.inbox("owner")
    post(cast, "coordinator", f"prequalifications/{ahead}/deny", reason="Too far.")
    assert cast.inbox("outsider")[-1].endswith("is denied")

    clock.move_to(pt(AFTER))
    assert prequalify(cast, "owner", "C", 2024).status_code == 400
    assert post(cast, "owner", f"prequalifications/{whole}/withdraw").status_code == 403
    assert post(cast, "outsider", f"prequalifications/{whole}/withdraw").status_code == 200
    assert cast.inbox("owner") == told


def test_buses_must_match_for_all_that_is_left_of_the_year(cast):
    cast.units("A,OWN,100,B1", "C,OWN,100,B1", columns=",bus")
    cast.load("resources", f"{TRANSFER}C,Unit C,OWN,gas,100,Fresno,B2,2025-06-01")

    def is_same_bus(year):
        request = cast.prequalify("A", "C", year, approve=False)
        return prequalifications.rules.check_bus(request, reason="").passed

    assert (is_same_bus(2024), is_same_bus(2025)) == (True, False)


def test_an_acquired_exemption_passes_with_the_resource(cast, clock):
    claim = post(cast, "owner", "acquired-resources", resource="A", **AFFIDAVIT).json()["id"]
    path, url = f"acquired-resources/{claim}", f"/settlement/acquired/{claim}/"
    post(cast, "settlement", f"{path}/approve")
    transfer(cast)
    assert listed(cast, "settlement", "acquired-resources", "sc") == ["OWN"]

    clock.move_to(now := pt("2024-10-05"))
    told = cast.inbox("owner")
    watch_deadlines(now=now)
    assert cast.inbox("outsider")[-1].startswith("Renew the exemption of A for 2025")
    assert listed(cast, "settlement", "acquired-resources", "sc") == ["RIVAL"]
    assert listed(cast, "owner", "acquired-resources", "next_due_at") == [None]
    assert "<button" not in page(cast, "owner", url).partition("<main")[2].partition("</main")[0]
    assert post(cast, "owner", f"{path}/renew").status_code == 403
    assert post(cast, "outsider", f"{path}/renew", reason="Our terms.").status_code == 200

    old = cast.api("owner").get(f"{API}{path}/").json()
    assert (old["sc"], old["status"], len(old["affidavits"])) == ("OWN", "approved", 1)
    assert "Our terms." in page(cast, "outsider", url)
    assert "Our terms." not in page(cast, "owner", url) + str(
        listed(cast, "owner", f"{path}/history", "after")
    )
    assert "RIVAL" not in page(cast, "owner", "/settlement/acquired/", export="csv")
    for name, last_date, status in (
        ("owner", "2024-07-15", 403),
        ("outsider", "2024-07-15", 403),
        ("outsider", "2024-09-30", 200),
    ):
        ending = {"last_date": last_date, "reason": "It lapsed."}
        assert post(cast, name, f"{path}/terminate", **ending).status_code == status
    assert cast.inbox("owner") == told


def test_an_affidavit_sworn_ahead_exempts_only_the_new_scs_time(cast):
    transfer(cast)
    assert (
        post(
            cast, "owner", "acquired-resources", resource="A", **AFFIDAVIT | {"year": 2025}
        ).status_code
        == 400
    )
    claim = post(cast, "outsider", "acquired-resources", resource="A", **AFFIDAVIT).json()["id"]
    post(cast, "settlement", f"acquired-resources/{claim}/approve")

    assert cast.resource("A").exemptions.get().start_date == date(2024, 8, 1)
    assert listed(cast, "owner", "acquired-resources") == []
    assert not [title for title in cast.inbox("owner") if "affidavit" in title]
    assert post(cast, "owner", "acquired-resources", resource="A", **AFFIDAVIT).status_code == 409


def test_an_sc_keeps_sight_of_its_affidavit_that_is_denied_before_its_time(cast):
    transfer(cast)
    claim = post(cast, "outsider", "acquired-resources", resource="A", **AFFIDAVIT).json()["id"]
    post(cast, "settlement", f"acquired-resources/{claim}/deny", reason="No such clause.")

    assert listed(cast, "outsider", "acquired-resources", "status") == ["terminated"]
    assert cast.inbox("outsider")[-1].endswith("ends for good")


def test_the_next_years_sc_is_not_told_of_a_claim_that_ends_before_it(cast):
    claim = post(cast, "owner", "acquired-resources", resource="A", **AFFIDAVIT).json()["id"]
    transfer(cast, "2025-01-01")
    post(cast, "settlement", f"acquired-resources/{claim}/deny", reason="No such clause.")

    assert listed(cast, "outsider", "acquired-resources") == cast.inbox("outsider") == []


def test_julys_operator_amounts_and_disputes_stay_with_julys_sc(cast, clock):
    cast.file()
    july = statement(cast)
    transfer(cast)
    clock.move_to(pt("2024-09-04"))
    header = "month,resource_id,product,charge_usd,payment_usd"
    cast.load("operator_amounts", f"{header}\n2024-07,C,generic,5,0\n2024-07,RIVAL_B,generic,7,0")
    line = july.lines.get(resource__code="A").pk

    for name, usd in (("owner", "5.00"), ("outsider", "7.00")):
        found = cast.api(name).get(f"{API}settlement-runs/{july.pk}/operator/").json()
        assert found["other_usd"] == usd
    assert post(cast, "outsider", "disputes", line=line, grounds="Ours.").status_code == 404
    dispute = post(cast, "owner", "disputes", line=line, grounds="It was back.").json()["id"]
    assert (listed(cast, "owner", "disputes"), listed(cast, "outsider", "disputes")) == (
        [dispute],
        [],
    )


@pytest.mark.parametrize(
    "path",
    ["/reviews/", "/substitutions/board/", f"{API}offers/", "/substitutions/pre-qualified/"],
)
def test_a_list_asks_no_more_for_more_rows_of_an_earlier_version(cast, path):
    filed = {day: cast.file(f"2024-07-{day}", f"2024-07-{day + 1}") for day in (10, 11)}
    transfer(cast)

    def queries_after(day, substitute):
        period = f"2024-07-{day}", f"2024-07-{day + 1}"
        verdict = {"conclusion": "cleared", "note": "Sound."}
        review_outage(
            actor=cast.coordinator,
            now=NOW,
            outage=filed[day],
            **verdict,
        )
        cast.offer("C", 10, 5, *period, by=cast.owner)
        cast.prequalify("A", substitute, approve=False)
        client = (cast.api if path.startswith(API) else cast.browser)("coordinator")
        with CaptureQueriesContext(connection) as queries:
            assert client.get(path).status_code == 200
        return len(queries)

    assert queries_after(10, "C") == queries_after(11, "D")
