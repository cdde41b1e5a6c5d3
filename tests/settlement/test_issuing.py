from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction

from outages.platform.errors import Conflict
from outages.requests.services import cancel_outage
from settlement.raaim import money
from settlement.statements.computing import result_rows
from settlement.statements.issuing.freshness import recompute
from settlement.statements.models import Line, Run, Statement
from tests.support.cast import NOW, actions, codes, pt
from tests.support.pages import workbook
from tests.support.settling import bid, issue, register, settle, statement


def refused(cast, run):
    with pytest.raises(Conflict) as refusal:
        issue(cast, run)
    assert not Statement.objects.filter(run=run).exists()
    return codes(refusal)


def test_issuing_is_audited_and_tells_each_sc_its_own_amount(cast, july):
    assert (july.edition, july.statement.version) == ("issued", 1)
    assert actions(july) == ["started", "computed", "issued"]
    for who, words in (("owner", "You pay $75,868.91"), ("outsider", "You are paid $39,636.00")):
        notice = getattr(cast, who).user.notices.get(title="July 2024 (version 1) is issued")
        assert notice.body.startswith(words)


def test_it_is_issued_once_through_the_api(cast):
    api, url = cast.api("settlement"), f"/api/v1/settlement-runs/{cast.settle().pk}/"
    assert all(each["passed"] for each in api.get(url + "checks/").json()["checks"])
    assert api.post(url + "issue/").json()["statement"]["version"] == 1
    assert api.post(url + "issue/").status_code == 409


def test_only_the_latest_draft_of_a_month_that_is_over_is_issued(cast):
    assert refused(cast, cast.settle(now="2024-07-31 23:59")) == ["wrong_state"]
    replaced, _ = cast.settle(), cast.settle()
    assert refused(cast, replaced) == ["wrong_state"]


def test_a_draft_under_other_rules_is_not_issued(cast):
    assert refused(cast, settle(cast, rules="raaim-2016")) == ["rules"]


def test_a_draft_that_the_records_have_overtaken_is_not_issued(cast):
    draft = cast.settle()
    cast.file()
    assert refused(cast, draft) == ["stale"]


def test_a_month_waits_for_the_one_that_it_opens_from(cast, outage):
    july, august = cast.settle(), cast.settle("2024-08")
    assert refused(cast, august) == ["roll_over"]
    issue(cast, july)
    assert issue(cast, august).is_issued


def test_the_next_month_opens_from_the_statement_and_not_from_a_later_draft(cast, july, outage):
    cancel_outage(actor=cast.coordinator, now=NOW, outage=outage, reason="Filed in error.")
    assert cast.settle().pools.get().closing_usd == 0
    assert cast.settle("2024-08").pools.get().opening_usd == Decimal("36232.91")


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE statements_line SET charge_usd = 1 WHERE run_id = {run}",
        "UPDATE statements_line SET run_id = {run}, product = 'x' WHERE run_id = {draft}",
        "UPDATE statements_line SET run_id = {draft}, product = 'x' WHERE run_id = {run}",
        "UPDATE statements_pool SET rate_usd = 1 WHERE run_id = {run}",
        "UPDATE statements_run SET notes = '[]' WHERE id = {run}",
        "UPDATE statements_statement SET version = 9",
        "DELETE FROM statements_line WHERE run_id = {run}",
        "DELETE FROM statements_sheet WHERE run_id = {run}",
        "DELETE FROM statements_statement",
        "INSERT INTO statements_sheet (run_id, resource_id, sc_id, content) "
        "SELECT {run}, resource_id, sc_id, content FROM statements_sheet",
    ],
)
def test_the_database_refuses_to_change_a_statement(cast, july, sql):
    draft = cast.settle()
    with (
        pytest.raises(IntegrityError, match="An issued statement never changes"),
        transaction.atomic(),
    ):
        connection.cursor().execute(sql.format(run=july.pk, draft=draft.pk))
    assert Line.objects.filter(run=draft).update(notes=["A draft has no such guard."]) == 2


def test_it_is_explained_and_recomputed_after_records_and_values_have_changed(cast, july, outage):
    url = f"/api/v1/settlement-lines/{july.lines.get(resource__code='A').pk}/"
    api = cast.api("owner")
    before = [api.get(url + path).json() for path in ("", "hours/", "hours/?day=8&hour=17")]

    cancel_outage(actor=cast.coordinator, now=NOW, outage=outage, reason="Filed in error.")
    cast.set_value("soft_offer_cap", "9", "2024-07-01")
    cast.set_value("assessment_hours", "Jan-Dec 1-3", "2024-07-01")
    register(cast, "A", "solar", 7)
    bid(cast, "DA", 0, on="RIVAL_B")

    assert [api.get(url + path).json() for path in ("", "hours/", "hours/?day=8&hour=17")] == before
    answer = cast.api("auditor").get(f"/api/v1/settlement-runs/{july.pk}/recompute/").json()
    assert answer == {"lines": 2, "mismatches": 0}


def test_recomputing_finds_an_amount_that_its_inputs_do_not_give(cast, outage):
    draft = cast.settle()
    draft.lines.filter(resource__code="A").update(charge_usd=1)
    assert recompute(draft) == 1


def test_a_run_whose_lines_do_not_add_up_to_its_pool_fails_and_stores_nothing(
    cast, outage, monkeypatch
):
    monkeypatch.setattr(money.Distribution, "payments_cents", 1)
    with pytest.raises(Conflict, match="The generic pool does not balance"):
        cast.settle()
    assert not Run.objects.exists()


def test_the_database_refuses_a_pool_that_does_not_balance(cast, outage, monkeypatch):
    monkeypatch.setattr(result_rows, "from_cents", lambda cents: Decimal(abs(cents)) / 100)
    with pytest.raises(IntegrityError, match="pool_balances"):
        cast.settle()


def test_the_workbook_has_numbers_and_only_what_its_reader_may_see(cast, july):
    url = f"/settlement/{july.pk}/statement/?export=xlsx"
    whole, own = (workbook(cast.browser(who).get(url)) for who in ("auditor", "owner"))

    assert whole["Pools"][1] == ["generic", 0, 75868.91, -39636, 36232.91]
    assert own["Lines"][1:] == [
        ["2024-07", "A", "OWN", "generic", 100, 77.2727, 75868.91, 0, 8830, False]
    ]
    assert list(own) == ["Summary", "Lines", "Values"]
    assert workbook(cast.browser("owner").get(url + "&sc=RIVAL")) == own
    assert (
        workbook(cast.api("auditor").get(f"/api/v1/settlement-runs/{july.pk}/xlsx/?sc=OWN")) == own
    )


def test_the_csv_and_the_printed_page_give_the_same_amount(cast, july):
    csv = cast.api("outsider").get(f"/api/v1/settlement-runs/{july.pk}/csv/").text
    page = cast.browser("outsider").get(f"/settlement/{july.pk}/statement/").text
    assert csv.splitlines()[1:] == [
        "2024-07,RIVAL_B,RIVAL,generic,200.0000,100.0000,0.00,-39636.00"
    ]
    assert all(text in page for text in ("39,636.00", "8831", "Version 1", "not CAISO"))


def test_statements_are_due_in_business_days_and_then_months(cast):
    url = f"/api/v1/settlement-runs/{cast.settle().pk}/schedule/"
    assert [each["due_date"] for each in cast.api("owner").get(url).json()["results"]] == [
        *("2024-08-13", "2024-11-08", "2025-06-30", "2026-04-30", "2026-07-31")
    ]


def test_a_line_stays_with_the_sc_of_the_statement_in_a_recalculation(cast, july):
    register(cast, "A", sc="RIVAL")
    again = statement(cast)
    assert again.lines.get(resource__code="A").sc.code == "OWN"
    assert (again.statement.version, again.statement.issued_at) == (2, pt("2024-09-03 10:00"))
