"""The renewal for 2025 is due 60 days before that year: by the end of 2 November 2024."""

from datetime import date

import pytest

from config.desk.home.worklists import worklist
from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, RuleBroken
from settlement.acquired import services
from settlement.acquired.deadlines import watch_deadlines
from settlement.acquired.models import Claim
from settlement.acquired.selectors import exempt_through
from tests.support.cast import NOW, fresh, pt
from tests.support.settling import measured

SWORN = dict.fromkeys(services.CRITERIA, True)
FACTS = {"year": 2024, "contract_end_date": date(2026, 6, 30), "statement": "Clause 4.", **SWORN}
URL = "/api/v1/acquired-resources/"


def swear(cast, **changes):
    unit = cast.resource("A")
    return services.file_affidavit(actor=cast.owner, now=NOW, resource=unit, **FACTS | changes)


def act(service, actor, claim, now="2024-07-02", **details):
    return fresh(service(actor=actor, now=pt(now), claim=claim, **{"reason": "Why.", **details}))


@pytest.fixture
def claim(cast):
    return act(services.approve, cast.settlement, swear(cast))


def test_it_exempts_only_once_approved_and_from_the_day_after_it_was_filed(cast):
    filed = swear(cast)
    assert measured(cast)["generic"][0] == "100.0000"
    act(services.approve, cast.settlement, filed, "2024-07-20")
    assert measured(cast)["generic"][0] == "4.5455"  # 1 July, of 22 workdays.
    assert measured(cast, month="2024-08") == {}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cannot_be_modified": False}, "needs this: the contract cannot be modified"),
        ({"year": 2026}, "must be 2024 or 2025"),
        ({"contract_end_date": date(2024, 7, 1)}, "ends before the exemption could start"),
    ],
)
def test_an_affidavit_that_cannot_qualify_is_refused(cast, changes, cause):
    with pytest.raises(RuleBroken, match=cause):
        swear(cast, **changes)
    assert not Claim.objects.exists()


def test_reminders_come_once_each_and_a_missed_renewal_ends_it_for_good(cast, claim):
    told = len(cast.inbox("owner"))
    for now in ("2024-09-03", "2024-09-05", "2024-09-06", "2024-10-05", "2024-10-28"):
        watch_deadlines(now=pt(now))
    watch_deadlines(now=pt("2024-11-02 23:59:59"))
    task = "Renew the exemption of A for 2025"
    assert cast.inbox("owner")[told:] == [f"{task} by 2 Nov 2024, 23:59 PT"] * 4
    assert task in [item.title for item in worklist(cast.owner, pt("2024-10-05"))]

    with pytest.raises(RuleBroken, match="The renewal is due by"):
        act(services.renew, cast.owner, claim, "2024-11-03")
    watch_deadlines(now=pt("2024-11-03"))

    assert cast.inbox("owner")[-1].endswith("ends for good")
    assert exempt_through(fresh(claim)) == date(2024, 12, 31)
    with pytest.raises(Conflict, match="has ended for good"):
        swear(cast, year=2025)


def test_renewals_run_to_the_end_of_the_contract(cast, claim):
    for filed, decided in (("2024-11-02 23:59:59", "2025-01-20"), ("2025-06-01", "2025-06-02")):
        act(services.renew, cast.owner, claim, filed)
        watch_deadlines(now=pt(decided))
        act(services.approve, cast.admin, claim, decided)
    assert [(str(e.start_date), str(e.end_date)) for e in claim.resource.exemptions.all()[1:]] == [
        ("2025-01-01", "2025-12-31"),
        ("2026-01-01", "2026-06-30"),
    ]
    with pytest.raises(Conflict, match="no renewal open"):
        act(services.renew, cast.owner, claim, "2026-02-01")


@pytest.mark.parametrize(("answered", "status"), [(True, "submitted"), (False, "denied")])
def test_missing_information_is_due_in_ten_business_days(cast, answered, status):
    claim = act(services.ask_for_more, cast.settlement, swear(cast))
    if answered:
        act(services.complete, cast.owner, claim, "2024-07-17 23:59")
    watch_deadlines(now=pt("2024-07-18"))
    assert (claim.affidavits.get().status, bool(fresh(claim).ended_at)) == (status, not answered)


@pytest.mark.parametrize(("now", "is_late"), [("2024-07-22", False), ("2024-07-23", True)])
def test_termination_cuts_the_exemption_and_a_late_notice_is_flagged(cast, claim, now, is_late):
    act(services.terminate, cast.owner, claim, now, last_date=date(2024, 7, 12))
    assert measured(cast)["generic"][0] == "63.6364"  # 2 to 12 July hold 8 workdays.
    assert history_of(claim).get(action="terminated").flagged == is_late


def test_through_the_api_and_the_pages(cast):
    filed = cast.api("owner").post(URL, {"resource": "A", **FACTS})
    claim, staff = Claim.objects.get(), cast.browser("settlement")
    assert (filed.status_code, filed.json()["status"]) == (201, "submitted")
    page = claim.get_absolute_url()

    assert "needs a reason" in staff.post(page, {"action": "deny"}).text
    assert "Renewal for 2025 due" in staff.post(page, {"action": "approve"}, follow=True).text
    renewed = cast.api("owner").post(f"{URL}{claim.pk}/renew/").json()
    ended = cast.api("owner").post(
        f"{URL}{claim.pk}/terminate/", {"last_date": "2024-08-31", "reason": "Amended."}
    )

    assert [each["status"] for each in renewed["affidavits"]] == ["approved", "submitted"]
    assert [ended.json()[name] for name in ("status", "exempt_through")] == [
        "terminated",
        "2024-08-31",
    ]
