from decimal import Decimal

import pytest

from config.desk.home.worklists import worklist
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.jobs import runner
from settlement.disputes.models import Dispute
from settlement.disputes.services import (
    accept_dispute,
    file_dispute,
    reject_dispute,
    withdraw_dispute,
)
from tests.support.cast import actions, fresh, pt
from tests.support.settling import ISSUED, issue, statement

NOW, URL = pt("2024-09-04"), "/api/v1/disputes/"


def dispute(cast, run, now=NOW, code="A"):
    line = run.lines.get(resource__code=code)
    return file_dispute(actor=cast.owner, now=now, line=line, grounds="It was back on the 11th.")


def accept(cast, filed):
    accepted = accept_dispute(
        actor=cast.settlement, now=NOW, dispute=filed, reason="The log agrees."
    )
    runner.run(accepted.recalculation.job_id)
    return fresh(accepted.recalculation)


def test_the_window_closes_at_the_end_of_the_22nd_business_day(cast, july):
    with pytest.raises(RuleBroken, match="The last day to dispute it was 3 Oct 2024"):
        dispute(cast, july, pt("2024-10-04"))
    assert dispute(cast, july, pt("2024-10-03 23:59:59")).status == "submitted"


def test_only_its_own_line_of_the_latest_statement_can_be_disputed_and_once_at_a_time(cast, july):
    with pytest.raises(NotFound):
        dispute(cast, july, code="RIVAL_B")
    draft = cast.settle()
    with pytest.raises(Conflict, match="latest issued statement"):
        dispute(cast, draft)
    first = dispute(cast, july)
    with pytest.raises(Conflict, match="already awaits an answer"):
        dispute(cast, july)
    withdraw_dispute(actor=cast.owner, now=NOW, dispute=first)
    assert dispute(cast, july) != first
    issue(cast, draft)
    with pytest.raises(Conflict, match="latest issued statement"):
        dispute(cast, july)


def test_an_accepted_dispute_leads_to_a_recalculation_that_settles_it(cast, july, outage):
    filed = dispute(cast, july)
    assert f"Answer the dispute of {filed.line}" in [
        e.title for e in worklist(cast.settlement, NOW)
    ]
    cast.correct(cast.finish(outage, "2024-07-11", now=ISSUED), pt(ISSUED))

    again = issue(cast, accept(cast, filed))

    assert fresh(filed).settled_by == again
    assert actions(filed) == ["filed", "accepted", "settled"]
    assert cast.inbox("owner")[-2:] == [f"{filed} is accepted", "July 2024 (version 2) is issued"]
    assert "$35,832.55" in cast.browser("owner").get(filed.get_absolute_url()).text


def test_staff_are_warned_if_the_recalculation_leaves_the_line_as_it_was(cast, july):
    page = cast.browser("settlement").get(accept(cast, dispute(cast, july)).get_absolute_url())
    assert "has the record at fault been corrected?" in page.text


@pytest.mark.parametrize("answer", [accept_dispute, reject_dispute])
def test_an_answer_needs_a_reason_and_is_given_once(cast, july, answer):
    details = {"actor": cast.settlement, "now": NOW, "dispute": dispute(cast, july)}
    with pytest.raises(RuleBroken, match="Give the SC an answer"):
        answer(**details, reason=" ")
    assert bool(answer(**details, reason="Why.").recalculation) == (answer is accept_dispute)
    with pytest.raises(Conflict):
        answer(**details, reason="Why.")


def test_a_dispute_of_a_replaced_statement_can_still_be_answered(cast, july):
    filed, _ = dispute(cast, july), statement(cast)
    assert accept(cast, filed).revises.statement.version == 2


def test_through_the_api(cast, july):
    line, api = july.lines.get(resource__code="A"), cast.api("owner")
    body = {"line": line.pk, "grounds": "Too long.", "claimed_usd": "35832.55"}
    assert api.post(URL, body | {"grounds": " "}).json()["errors"][0]["field"] == "grounds"
    assert cast.api("outsider").post(URL, body).status_code == 404

    filed = api.post(URL, body)
    answer = cast.api("settlement").post(f"{URL}{filed.json()['id']}/reject/", {"reason": "No."})

    assert (filed.status_code, answer.json()["status"]) == (201, "rejected")
    assert Dispute.objects.get().claimed_usd == Decimal("35832.55")
    assert cast.api("outsider").get(URL).json()["results"] == []
