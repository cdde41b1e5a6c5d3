import pytest
from django.test import Client

from config.demo.accounts import ONE_CLICK
from config.demo.build import build_demo
from config.desk.home.worklists import worklist
from config.desk.oversight.exceptions import exceptional_decisions
from outages.fleet.models import Resource
from outages.flexibility.study import needs_for
from outages.plans.models import Deficiency
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import history_of, verify_chain
from outages.platform.clock import HOUR
from outages.requests.judging.duplicates import original_of
from outages.requests.models import Change, Correction, Match, Outage, Replacement
from outages.requests.rules.kinds import kinds_in_force
from outages.reviews.models import Review
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.disputes.models import Dispute
from settlement.hourly.models import CompleteBids
from settlement.qualifying.figures import qualify
from settlement.statements.models import Run
from settlement.ucap.models import Study
from substitution.models import Substitution
from tests.support.cast import pt


@pytest.mark.slow
@pytest.mark.parametrize("today", ["2027-01-01 00:00", "2027-03-14 03:10", "2028-02-29 23:59"])
def test_on_any_date_it_has_history_and_work_for_each_role(db, today, clock):
    clock.move_to(now := pt(today))
    build_demo(now=now)

    assert Resource.objects.count() == 63
    month, runs = Month.of(now), list(Run.objects.exclude(rules="scp").order_by("pk"))
    assert [(run.month, run.edition, run.is_stale) for run in runs] == [
        *((month - back, "issued", False) for back in (4, 3, 2)),
        (month - 2, "issued", True),
        (month, "forecast", False),
    ]
    pools = [run.pools.get(product="generic") for run in runs[:4]]
    assert all(pool.charges_usd > 0 > pool.payments_usd for pool in pools)
    assert pools[0].is_capped
    assert pools[0].closing_usd > 0
    assert runs[3].differences.filter(change_usd__lt=0, is_indirect=False).exists()
    assert runs[3].differences.filter(is_indirect=True).exists()
    assert runs[3].missedoffers.exists()
    assert runs[3].backstoplines.count() == 2
    assert set(Deficiency.objects.values_list("kind", "status")) == {
        ("local", "cured"),
        ("local", "open"),
    }
    assert Study.objects.get().ratings.filter(factor_pct__lt=100).exists()
    assert Dispute.objects.get().line.charge_usd > 0
    for account in ONE_CLICK:
        user = User.objects.get(username=account.username)
        assert len(worklist(Actor(user, "test"), now)) >= 2, account
        assert not user.has_usable_password()
    filed = Outage.objects.filter(load=None)
    assert {history_of(each).last().action for each in filed} == {"filed", "drafted"}
    assert set(Outage.objects.values_list("kind", flat=True)) == set(
        kinds_in_force(values_on(now.date()))
    )
    assert set(Outage.objects.values_list("link", flat=True)) == {"", "overrun", "conversion"}
    assert Change.objects.get().status == "submitted"
    assert Review.objects.filter(status="open", flags__has_key="denied_request").exists()
    _check_records_over_time(now)
    _check_storage_and_bids(runs[3])
    _check_studies_and_other_amounts(runs[3], now)
    times = list(Entry.objects.order_by("id").values_list("at", flat=True))
    assert times == sorted(times)
    assert verify_chain().at <= now


def _check_records_over_time(now):
    uprated, sold = Resource.objects.filter(has_earlier=True).order_by("code")
    assert [each.pmax_mw for each in uprated.versions] == [420, 450]
    assert [each.sc.code for each in sold.versions] == ["VALLEY", "DESERT"]
    assert Correction.objects.get(status="submitted").stake_usd > 0
    exceptions = exceptional_decisions(Actor(User.objects.get(role="auditor"), "test"))
    assert {each.kind for each in exceptions} >= {"out_of_turn", "late_correction"}
    assert sorted(Match.objects.values_list("status", flat=True)) == ["agrees", "differs"]
    assert sum(bool(original_of(e, now=now)) for e in Outage.objects.filter(status="out")) == 1
    short = [each for each in Substitution.objects.filter(end_at__gt=now) if each.is_short]
    assert {(each.total_mw, each.in_force_curve.at(now)) for each in short} == {(40, 25), (80, 80)}
    assert sum(each.awaits_confirmation for each in Replacement.objects.all()) == 1


def _check_storage_and_bids(run):
    assert Outage.objects.filter(first_of_series__resource__technology="solar").count() == 4
    assert Outage.objects.get(energy_mwh__gt=0).charging_mw > 0
    battery = run.lines.filter(resource__code="YUCCA_5_RSV2")
    assert battery.get(product="flexible").charge_usd > 0
    assert battery.get(product="generic").charge_usd == 0
    assert Month.of(CompleteBids.objects.get().start_date) == run.month
    assert run.missedoffers.filter(resource__code="JUNIPE_3_BIO1").exists()


def _check_studies_and_other_amounts(run, now):
    assert run.otherlines.get().net_usd < 0
    assert Run.objects.get(rules="scp").otherlines.filter(net_usd__lt=0).count() == 4
    assert run.missedoffers.filter(ancillary_mwh=80, ruc_mwh__gt=0).count() == 1
    admin, year = Actor(User.objects.get(role="admin"), "test"), Month.of(now).year + 1
    sections = {figure.section for each in qualify(admin, year) for _, figure in each.changes}
    assert len(sections) == 7
    assert [len(each.changes) for each in needs_for(admin, year)] == [3, 3, 3]


@pytest.mark.slow
@pytest.mark.parametrize("today", ["2026-11-01 01:30"])
def test_under_the_present_rules_it_has_an_outage_near_its_deadline_and_one_denied(
    db, today, clock
):
    clock.move_to(now := pt(today))
    build_demo(now=now, edition="2021")

    filed = Outage.objects.filter(load=None)
    assert set(filed.values_list("edition", flat=True)) == {"2021"}
    assert set(filed.values_list("kind", flat=True)) == set(kinds_in_force(values_on(now.date())))
    near = filed.get(resource__code="ALDER_1_CC1", status="submitted")
    assert now < near.condition_due_at <= now + 25 * HOUR
    denied = filed.get(status="denied", decided_by=None)
    assert denied.reason.startswith("Substitutes for")
    assert filed.filter(status="approved", condition_due_at__gt=now).exists()
    north = Actor(User.objects.get(username="sc-north"), "test")
    assert near.condition_due_at in [each.due_at for each in worklist(north, now)]
    assert Run.objects.filter(statement__isnull=False).count() == 4
    times = list(Entry.objects.order_by("id").values_list("at", flat=True))
    assert times == sorted(times)


@pytest.mark.parametrize(
    ("demo", "request_details", "offered"),
    [
        (True, {"REMOTE_ADDR": "127.0.0.1"}, True),
        (True, {"REMOTE_ADDR": "::1"}, True),
        (True, {"REMOTE_ADDR": "192.0.2.7"}, False),
        (True, {"HTTP_X_FORWARDED_FOR": "192.0.2.7"}, False),
        (False, {"REMOTE_ADDR": "127.0.0.1"}, False),
    ],
)
def test_one_click_exists_only_in_the_demo_on_loopback(
    cast, settings, demo, request_details, offered
):
    settings.DEMO = demo
    client = Client(**request_details)
    assert ("Choose a role" in client.get("/sign-in/").text) == offered
    assert client.post("/sign-in/demo/", {"username": "admin"}).status_code == (
        302 if offered else 404
    )
    assert (client.get("/users/").status_code == 200) == offered


def test_one_click_is_only_for_the_demos_own_accounts(cast, settings):
    settings.DEMO = True
    assert Client().post("/sign-in/demo/", {"username": "owner"}).status_code == 404
